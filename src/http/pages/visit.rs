//! Every page request passes through here: who is asking, and, for a POST, whether our own form
//! sent it.

use std::net::IpAddr;

use axum::body::Body;
use axum::extract::{FromRequestParts, Request, State};
use axum::http::request::Parts;
use axum::http::{HeaderMap, Method, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Redirect, Response};
use bytes::Bytes;
use serde::Deserialize;

use super::cookies::Name;
use super::forgery::{self, FormOwner};
use super::form::{self, CheckedBody, Text};
use super::{attachment, paths, repeats};
use crate::http::edge::body::read_form;
use crate::http::edge::headers::header_text;
use crate::http::edge::refusal::language_of;
use crate::http::edge::{ClientAddress, fair_share};
use crate::model::common::cursor::Paging;
use crate::model::common::ids::{AccountId, UserId};
use crate::model::common::language::Language;
use crate::model::common::network::visitor;
use crate::model::common::party::Party;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::{self, BROWSER_TOKEN, Secret};
use crate::model::identity::portal::{PORTAL_SESSION, PortalVisit};
use crate::model::identity::session::{Login, SignedIn};
use crate::model::oauth::parameters::Parameters;
use crate::model::oauth::redirect::{local_path, with_reply};
use crate::service::Hub;
use crate::service::common::shares::{Requester, may_remember_form};
use crate::service::common::submissions::Submission;
use crate::service::identity::portal;
use crate::service::identity::sessions::{self, Browser};

const PAGE_SIZE: usize = 50;

/// Marks a response whose refusal is shown as a page.
#[derive(Clone, Copy)]
pub struct IsPage;

/// What any page's query may hold.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub struct CommonQuery {
    /// Where to go after signing in.
    next: Text,
    /// What the form before this page did.
    pub done: Text,
    cursor: Text,
    /// The languages that an app prefers for the pages on the way to it.
    ui_locales: Text,
}

/// A request for a page, by anybody.
#[derive(Clone)]
pub struct Visit {
    pub hub: Hub,
    pub address: IpAddr,
    pub language: Language,
    pub method: Method,
    /// The path and query.
    pub target: String,
    /// A page to come back to: this one, or the one whose form was sent.
    pub here: String,
    pub query: CommonQuery,
    pub browser_id: String,
    device_mark: Option<String>,
    pub session_token: Option<Secret>,
    /// It may still await its second factor; see [`Visit::signed_in`].
    pub session: Option<Login>,
    /// The signed-in person in their current account, if they are fully signed in and have one. A portal
    /// session has only this, so that no page about a user takes it for one.
    pub member: Option<SignedIn>,
    /// For a form, the account that was current when it was shown.
    pub shown_account: Option<AccountId>,
    pub user_agent: String,
}

/// The language that was chosen on our pages, or else the browser's.
pub fn language(hub: &Hub, headers: &HeaderMap) -> Language {
    chosen_language(hub, headers).unwrap_or_else(|| language_of(hub, headers))
}

fn chosen_language(hub: &Hub, headers: &HeaderMap) -> Option<Language> {
    let tag = Name::Language.read(&hub.config, headers)?;
    hub.config.brand.language(&tag)
}

/// The first that is offered of the `ui_locales` in this query, or in that of the page that is next.
fn apps_language(hub: &Hub, query: &CommonQuery) -> Option<Language> {
    let next_query = query.next.split_once('?').map_or("", |(_, query)| query);
    let next_query: CommonQuery = form::parse(next_query.as_bytes()).ok()?;
    let tags = query
        .ui_locales
        .filled()
        .or(next_query.ui_locales.filled())?;

    tags.split(' ').find_map(|tag| {
        let primary = tag.split('-').next()?.to_ascii_lowercase();
        hub.config.brand.language(&primary)
    })
}

/// The middleware of every page.
pub async fn receive(
    State(hub): State<Hub>,
    ClientAddress(address): ClientAddress,
    request: Request,
    next: Next,
) -> Response {
    let known_id = Name::Browser
        .read(&hub.config, request.headers())
        .filter(|id| secret::is_well_formed(BROWSER_TOKEN, id));
    let is_new_browser = known_id.is_none();
    let browser_id =
        known_id.unwrap_or_else(|| Secret::generate(BROWSER_TOKEN).expose().to_owned());

    let mut response = answer(&hub, address, &browser_id, request, next)
        .await
        .into_response();

    // Not for a refused form: one from another site arrives without the cookie, and replacing it
    // would void open forms.
    if is_new_browser && response.status() != StatusCode::FORBIDDEN {
        Name::Browser.set(&hub.config, &mut response, &browser_id);
    }
    response.extensions_mut().insert(IsPage);

    response
}

/// Hands the request on, with its [`Visit`] and [`CheckedBody`] attached.
async fn answer(
    hub: &Hub,
    address: IpAddr,
    browser_id: &str,
    request: Request,
    next: Next,
) -> Result<Response> {
    let (mut parts, body) = request.into_parts();
    let is_form = !matches!(parts.method, Method::GET | Method::HEAD);

    // Before the session is looked up: a form sent slowly must not act for a session that has ended
    // meanwhile.
    let body = if is_form {
        forgery::check_same_origin(hub, &parts.headers)?;
        read_body(hub, &mut parts, body).await?
    } else {
        Bytes::new()
    };

    let mut visit = Visit::new(hub, address, browser_id, &parts).await?;
    let mut submission = None;
    if is_form {
        // The same fields may come with another file, and sending a file twice does no harm.
        if !attachment::is_sent(&parts) {
            submission = repeats::submission(&visit, &body);
        }

        match forgery::check_token(hub, &body, browser_id, visit.user_id()) {
            Ok(FormOwner::TheUser) => {}
            // It acts for nobody, whatever session has been opened since.
            Ok(FormOwner::Nobody) => visit = visit.anonymous(),
            Err(problem) => return repeat_or_refuse(hub, submission, problem).await,
        }
        visit.shown_account = forgery::shown_account(&body)?;
        visit.here = referring_page(&parts.headers).unwrap_or("/").into();
    }

    let requester = visit.requester();
    let session = visit.any_login().map(|who| who.session.hash);
    let method = parts.method.clone();
    parts.extensions.insert(visit);
    parts.extensions.insert(CheckedBody(body));

    let handling = async {
        let handler = next.run(Request::from_parts(parts, Body::empty()));
        match submission {
            Some(submission) if may_remember_form(hub, &requester.party) => {
                repeats::once(hub, submission, session, handler)
                    .await
                    .into_response()
            }
            _ => handler.await,
        }
    };
    fair_share::run(hub, &requester, &method, handling).await
}

/// The form's fields. A file that came with them is attached to the request.
async fn read_body(hub: &Hub, parts: &mut Parts, body: Body) -> Result<Bytes> {
    if !attachment::is_sent(parts) {
        return read_form(&parts.headers, body).await;
    }

    let token = Name::Session
        .read(&hub.config, &parts.headers)
        .map(Secret::from);
    let (_, sender) = find_session(hub, token.as_ref()).await?;
    let (form, file) = attachment::read(hub, sender.as_ref(), parts, body).await?;

    parts.extensions.insert(file);
    Ok(form)
}

/// A form's first sending may have ended the very session that it was shown to.
async fn repeat_or_refuse(
    hub: &Hub,
    submission: Option<Submission>,
    refusal: Problem,
) -> Result<Response> {
    if let Some(submission) = submission
        && let Some(reply) = submission.earlier_reply(hub).await?
    {
        return repeats::again(reply);
    }

    Err(refusal)
}

fn is_from_portal(token: &Secret) -> bool {
    token.expose().starts_with(PORTAL_SESSION)
}

async fn find_session(
    hub: &Hub,
    token: Option<&Secret>,
) -> Result<(Option<Login>, Option<SignedIn>)> {
    let Some(token) = token else {
        return Ok((None, None));
    };
    if is_from_portal(token) {
        return Ok((None, portal::find(hub, token.hash()).await?));
    }

    let session = sessions::find_login(hub, token.hash()).await?;
    let member = match &session {
        Some(login) if !login.session.awaits_code => sessions::current_account(hub, login).await?,
        _ => None,
    };

    Ok((session, member))
}

/// The path and query of the `Referer`.
pub fn referring_page(headers: &HeaderMap) -> Option<&str> {
    let referrer = header_text(headers, &header::REFERER)?;
    // The first two slashes follow the scheme.
    let (path_start, _) = referrer.match_indices('/').nth(2)?;

    local_path(&referrer[path_start..])
}

impl Visit {
    async fn new(hub: &Hub, address: IpAddr, browser_id: &str, parts: &Parts) -> Result<Self> {
        let target = parts
            .uri
            .path_and_query()
            .map_or("/", |target| target.as_str());

        let session_token = Name::Session
            .read(&hub.config, &parts.headers)
            .map(Secret::from);
        let (session, member) = find_session(hub, session_token.as_ref()).await?;

        let query = form::parse(parts.uri.query().unwrap_or_default().as_bytes())?;
        let language = chosen_language(hub, &parts.headers)
            .or_else(|| apps_language(hub, &query))
            .unwrap_or_else(|| language_of(hub, &parts.headers));

        Ok(Self {
            hub: hub.clone(),
            address,
            language,
            method: parts.method.clone(),
            target: target.to_owned(),
            here: target.to_owned(),
            query,
            browser_id: browser_id.to_owned(),
            device_mark: Name::DeviceMark.read(&hub.config, &parts.headers),
            session_token,
            session,
            member,
            shown_account: None,
            user_agent: header_text(&parts.headers, &header::USER_AGENT)
                .unwrap_or_default()
                .to_owned(),
        })
    }

    /// For forms that belong to no user, and so stay good whatever happens to the session in another
    /// tab.
    pub fn anonymous(self) -> Self {
        Self {
            session: None,
            member: None,
            ..self
        }
    }

    pub fn path(&self) -> &str {
        self.target.split('?').next().unwrap_or_default()
    }

    pub fn parameters(&self) -> Parameters {
        let query = self.target.split_once('?').map_or("", |(_, query)| query);
        Parameters::parse(query.as_bytes())
    }

    /// A user's, even if the second factor is still to come, or else a portal session's.
    pub fn any_login(&self) -> Option<&Login> {
        self.session.as_ref().or(self.member.as_deref())
    }

    pub fn portal(&self) -> Option<&PortalVisit> {
        self.member.as_ref()?.portal.as_deref()
    }

    /// Whom this browser's forms are tied to.
    pub fn user_id(&self) -> Option<&UserId> {
        self.any_login().map(|who| &who.user.id)
    }

    /// `None` also while the second factor is still to come.
    pub fn signed_in(&self) -> Option<&Login> {
        self.session.as_ref().filter(|who| !who.session.awaits_code)
    }

    /// Whose share of the hub this visit uses.
    pub fn requester(&self) -> Requester {
        let party = match self.signed_in().or(self.member.as_deref()) {
            Some(who) => Party::Person(who.user.id.clone()),
            None => Party::Visitor(visitor(self.address)),
        };

        Requester::new(party, self.address)
    }

    pub fn browser(&self) -> Browser<'_> {
        Browser {
            address: self.address,
            id: &self.browser_id,
            mark: self.device_mark.as_deref(),
        }
    }

    /// Which part of a list to show.
    pub fn paging(&self) -> Paging {
        Paging {
            limit: PAGE_SIZE,
            cursor: self.query.cursor.filled().map(str::to_owned),
        }
    }

    /// A link to `path` that leads on to where this visit was going.
    pub fn keeping_next(&self, path: &str) -> String {
        with_reply(path, &[("next", self.next())])
    }

    /// Where to go after signing in. It is always on this site.
    pub fn next(&self) -> &str {
        let asked = self.query.next.filled();
        asked.and_then(local_path).unwrap_or(paths::HOME)
    }

    /// A redirect to the sign-in page, which then leads back here.
    pub fn sign_in_first(&self) -> Response {
        self.detour(self.sign_in_page())
    }

    pub fn sign_in_page(&self) -> &'static str {
        // Such a person may never have had a password, and must learn why they are asked for one.
        match &self.session_token {
            _ if self.portal().is_some() => "/sign-in?done=portal-limited",
            Some(token) if is_from_portal(token) => "/sign-in?done=portal-ended",
            _ => paths::SIGN_IN,
        }
    }

    /// A redirect to `path`, which then leads back here.
    pub fn detour(&self, path: &str) -> Response {
        let back = if self.method == Method::POST {
            &self.here
        } else {
            &self.target
        };
        Redirect::to(&with_reply(path, &[("next", back)])).into_response()
    }
}

impl FromRequestParts<Hub> for Visit {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &Hub) -> Result<Self> {
        let visit = parts.extensions.remove();
        visit.ok_or_else(|| Problem::internal("a page was routed around its middleware"))
    }
}
