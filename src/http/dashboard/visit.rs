//! Every page request passes through here: who is asking, and, for a POST, whether our own form sent it.

use std::net::IpAddr;

use axum::extract::{FromRequestParts, Request, State};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName, Method, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Redirect, Response};

use super::cookies::Name;
use super::form::Form;
use crate::http::edge::ClientAddress;
use crate::http::edge::body::read_form;
use crate::http::edge::refusal::language_of;
use crate::http::header_text;
use crate::model::common::language::Language;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::{self, BROWSER_TOKEN, Secret, same_bytes};
use crate::model::identity::actor::Actor;
use crate::model::identity::session::SignedIn;
use crate::model::oauth::redirect::{local_path, with_reply};
use crate::service::Hub;
use crate::service::identity::sessions::{self, Browser};

/// Marks a response whose refusal is shown as a page.
#[derive(Clone, Copy)]
pub struct IsPage;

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
    pub query: Form,
    /// Empty unless this is a POST that passed the forgery check.
    pub form: Form,
    pub browser_id: String,
    device_mark: Option<String>,
    pub session_token: Option<Secret>,
    /// It may still await its second factor; a `Member` is the one that does not.
    pub session: Option<SignedIn>,
}

pub fn language(hub: &Hub, headers: &HeaderMap) -> Language {
    Name::Language
        .read(&hub.config, headers)
        .and_then(|tag| Language::parse(&tag))
        .unwrap_or_else(|| language_of(headers))
}

pub async fn receive(
    State(hub): State<Hub>,
    ClientAddress(address): ClientAddress,
    request: Request,
    next: Next,
) -> Response {
    let known = Name::Browser
        .read(&hub.config, request.headers())
        .filter(|id| secret::is_well_formed(BROWSER_TOKEN, id));
    let browser_id = known
        .clone()
        .unwrap_or_else(|| Secret::generate(BROWSER_TOKEN).expose().to_owned());
    let mut response = match admit(&hub, address, browser_id.clone(), request).await {
        Ok(request) => next.run(request).await,
        Err(problem) => problem.into_response(),
    };
    // Not for a refused form: one from another site arrives without the cookie, and replacing it would void open forms.
    if known.is_none() && response.status() != axum::http::StatusCode::FORBIDDEN {
        Name::Browser.set(&hub.config, &mut response, &browser_id);
    }
    response.extensions_mut().insert(IsPage);
    response
}

async fn admit(
    hub: &Hub,
    address: IpAddr,
    browser_id: String,
    request: Request,
) -> Result<Request> {
    let (mut parts, body) = request.into_parts();
    let uri = parts
        .extensions
        .get::<axum::extract::OriginalUri>()
        .map_or(&parts.uri, |original| &original.0);
    let target = uri
        .path_and_query()
        .map_or("/", |target| target.as_str())
        .to_owned();
    let is_form = !matches!(parts.method, Method::GET | Method::HEAD);
    // Before the session is looked up: a form sent slowly must not act for a session that has ended meanwhile.
    let form = if is_form {
        check_same_origin(hub, &parts.headers)?;
        Form::parse(&read_form(body).await?)
    } else {
        Form::default()
    };
    let session_token = Name::Session.read(&hub.config, &parts.headers);
    let mut visit = Visit {
        hub: hub.clone(),
        address,
        language: language(hub, &parts.headers),
        method: parts.method.clone(),
        here: target.clone(),
        target,
        query: Form::parse(uri.query().unwrap_or_default().as_bytes()),
        form,
        browser_id,
        device_mark: Name::DeviceMark.read(&hub.config, &parts.headers),
        session: if let Some(token) = &session_token {
            sessions::find(hub, secret::SecretHash::of(token)).await?
        } else {
            None
        },
        session_token: session_token.map(Secret::from),
    };
    if is_form {
        visit.check_form_token()?;
        referring_page(&parts.headers)
            .unwrap_or("/")
            .clone_into(&mut visit.here);
    }
    parts.extensions.insert(visit);
    Ok(Request::from_parts(parts, axum::body::Body::empty()))
}

pub fn referring_page(headers: &HeaderMap) -> Option<&str> {
    let referrer = header_text(headers, &header::REFERER)?;
    local_path(&referrer[referrer.match_indices('/').nth(2)?.0..])
}

/// The `Host` counts too, so that the default server works as `localhost` as well as `127.0.0.1`.
fn check_same_origin(hub: &Hub, headers: &HeaderMap) -> Result<()> {
    let site = header_text(headers, &HeaderName::from_static("sec-fetch-site"));
    let is_ours = |origin: &str| {
        let host = origin.strip_prefix(if hub.config.is_https() {
            "https://"
        } else {
            "http://"
        });
        origin == hub.config.auth_url
            || (host.is_some() && host == header_text(headers, &header::HOST))
    };
    let origin_passes = headers
        .get(header::ORIGIN)
        .is_none_or(|origin| origin.to_str().is_ok_and(is_ours));
    if origin_passes && site.is_none_or(|site| matches!(site, "same-origin" | "none")) {
        Ok(())
    } else {
        Err(problem!(Forbidden, "error-cross-site"))
    }
}

impl Visit {
    /// A form that was shown to nobody in particular acts for nobody, whatever session has been opened since.
    fn check_form_token(&mut self) -> Result<()> {
        let matches = |user| {
            same_bytes(
                self.form.text("csrf").as_bytes(),
                sessions::form_token(&self.hub, &self.browser_id, user).as_bytes(),
            )
        };
        if self
            .session
            .as_ref()
            .is_some_and(|who| matches(Some(who.user.id.as_str())))
        {
            return Ok(());
        }
        if !matches(None) {
            return Err(problem!(Forbidden, "error-form-expired"));
        }
        self.session = None;
        Ok(())
    }

    /// Whoever is signed in, or else a visitor.
    pub fn actor(&self) -> Actor {
        match self.signed_in() {
            Some(who) => Actor::member(who, self.address),
            None => Actor::visitor(self.address),
        }
    }

    pub fn browser(&self) -> Browser<'_> {
        Browser {
            address: self.address,
            id: &self.browser_id,
            mark: self.device_mark.as_deref(),
        }
    }

    pub fn signed_in(&self) -> Option<&SignedIn> {
        self.session.as_ref().filter(|who| !who.session.awaits_code)
    }

    /// Where to go after signing in. It is always on this site.
    pub fn next(&self) -> &str {
        self.query
            .optional("next")
            .and_then(local_path)
            .unwrap_or("/dashboard")
    }

    pub fn sign_in_first(&self) -> Response {
        let back = if self.method == Method::POST {
            &self.here
        } else {
            &self.target
        };
        Redirect::to(&with_reply("/sign-in", &[("next", back)])).into_response()
    }
}

impl FromRequestParts<Hub> for Visit {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &Hub) -> Result<Self> {
        parts
            .extensions
            .remove()
            .ok_or_else(|| Problem::internal("a page was routed around its middleware"))
    }
}
