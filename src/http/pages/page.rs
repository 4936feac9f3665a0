//! What every template gets, and turning a template into a response.

use askama::Template;
use axum::http::request::Parts;
use axum::http::uri::PathAndQuery;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, header};
use axum::response::{Html, IntoResponse, Redirect, Response};

use super::proof_fields::Asks;
use super::repeats::OnceShown;
use super::visit::{self, Visit};
use super::{assets, faulty_field, forgery, paths, theme};
use crate::http::edge::refusal::status_of;
use crate::model::common::brand::Brand;
use crate::model::common::language::{Language, Text};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::Time;
use crate::model::identity::membership::Role;
use crate::model::identity::passkey;
use crate::model::identity::portal::PortalVisit;
use crate::model::identity::provider::Provider;
use crate::model::oauth::openid::IdentityScope;
use crate::model::oauth::redirect::with_reply;
use crate::service::Hub;

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    img-src 'self'; connect-src 'self'; base-uri 'none'; frame-ancestors 'none'";

/// What the layout and every template need.
pub struct Page {
    pub hub: Hub,
    pub language: Language,
    /// Where switching the language comes back to.
    pub here: String,
    /// Where the page's own form posts.
    pub action: String,
    pub csrf: String,
    /// Of whoever is signed in; empty otherwise.
    pub email: String,
    /// Their current account's; empty if they have none.
    pub account_name: String,
    role: Option<Role>,
    pub portal: Option<PortalVisit>,
    /// What the form before this page did.
    pub notice: Option<String>,
    /// Why this page's own form was refused.
    pub error: Option<Problem>,
    /// Browsers apply `form-action` to every redirect after a form, and an app's callback, a
    /// provider or the operator's own site may redirect anywhere.
    leads_elsewhere: bool,
}

impl Visit {
    pub fn page(&self) -> Page {
        let email = self
            .signed_in()
            .or(self.member.as_deref())
            .map(|who| who.user.email.clone());
        let is_consent = |path: &str| path.starts_with("/oauth/authorize?");
        let leads_to_provider = !self.hub.config.providers.is_empty()
            && (self.path().starts_with(paths::ACCOUNT) || self.path() == paths::PROOF);

        Page {
            hub: self.hub.clone(),
            language: self.language,
            here: self.here.clone(),
            action: self.target.clone(),
            csrf: forgery::new_token(self),
            email: email.unwrap_or_default(),
            account_name: self
                .member
                .as_ref()
                .map(|who| who.account.name.clone())
                .unwrap_or_default(),
            role: self.member.as_ref().map(|who| who.role),
            portal: self.portal().cloned(),
            notice: self.notice(),
            error: None,
            leads_elsewhere: is_consent(&self.target)
                || is_consent(self.next())
                || self.path() == paths::LOGOUT
                || leads_to_provider
                || self
                    .portal()
                    .is_some_and(|portal| portal.return_url.is_some()),
        }
    }

    /// The query only picks one of our own messages, so a link cannot put words on the page.
    fn notice(&self) -> Option<String> {
        let key = format!("notice-{}", self.query.done.filled()?);
        if self.method != Method::GET || !self.language.has(&key) {
            return None;
        }

        Some(self.language.message(&key))
    }

    /// The page again, saying what was wrong with its form. An outage is not the form's fault, and
    /// passes on.
    pub fn page_with(&self, problem: Problem) -> Result<Page> {
        if problem.is_outage() {
            return Err(problem);
        }

        Ok(Page {
            error: Some(problem),
            ..self.page()
        })
    }
}

/// Back to `path`, which then shows the message `notice-{notice}`.
pub fn done(path: &str, notice: &str) -> Response {
    Redirect::to(&with_reply(path, &[("done", notice)])).into_response()
}

/// Like [`done`], after a roll. Someone who has seen the new secret and sends the form again means to roll
/// again, and must learn that this did not happen.
pub fn rolled(path: &str, notice: &str) -> Response {
    let mut response = done(path, notice);
    let location = with_reply(path, &[("done", "already-rolled")]);
    response.extensions_mut().insert(OnceShown(location));

    response
}

impl Page {
    /// A message in the page's language. One that speaks of meter data has a twin that does not.
    pub fn t(&self, key: &str) -> String {
        if !self.has_meter_api() {
            let twin = format!("{key}-without-meters");
            if self.language.has(&twin) {
                return self.language.message(&twin);
            }
        }

        self.language.message(key)
    }

    /// A message about `$name`.
    pub fn about(&self, key: &'static str, name: &str) -> String {
        Text::new(key).with("name", name).render(self.language)
    }

    /// A message whose wording follows `$count`.
    pub fn counted(&self, key: &'static str, count: impl std::borrow::Borrow<i64>) -> String {
        Text::new(key)
            .with("count", *count.borrow())
            .render(self.language)
    }

    /// The message for one value of an enum.
    pub fn named(&self, family: &str, value: impl std::fmt::Display) -> String {
        self.t(&format!("{family}-{value}"))
    }

    /// What a scope allows, in words.
    pub fn scope(&self, name: &str) -> String {
        if IdentityScope::parse(name).is_some() && !self.hub.config.catalog.knows(name) {
            return self.named("scope", name);
        }

        self.hub.config.catalog.describe(name, self.language)
    }

    /// In UTC. A script turns it into the reader's own time.
    pub fn time(&self, time: impl std::borrow::Borrow<Time>) -> String {
        let format = match self.language {
            Language::English => "%b %-d, %Y, %H:%M UTC",
            Language::Russian => "%d.%m.%Y, %H:%M UTC",
        };

        time.borrow().timestamp().strftime(format).to_string()
    }

    /// With the language's separators.
    pub fn decimal(&self, number: f64, places: usize) -> String {
        let (thousands, point) = match self.language {
            Language::English => (',', "."),
            Language::Russian => ('\u{a0}', ","),
        };

        let plain = format!("{number:.places$}");
        let first_digit = usize::from(plain.starts_with('-'));
        let mut group_start = plain.find('.').unwrap_or(plain.len());

        // From the right, so that an insertion does not move the places still to come.
        let mut text = plain.replace('.', point);
        while group_start > first_digit + 3 {
            group_start -= 3;
            text.insert(group_start, thousands);
        }

        text
    }

    #[expect(clippy::cast_precision_loss, reason = "counts are far below 2^53")]
    pub fn whole(&self, number: impl std::borrow::Borrow<i64>) -> String {
        self.decimal(*number.borrow() as f64, 0)
    }

    pub fn error_text(&self) -> Option<String> {
        let error = self.error.as_ref()?;
        let mut text = error.text.clone();

        // The API names a field as programs spell it; a page uses its label.
        if let Some(param) = &error.param {
            let label = format!("field-{param}");
            if self.language.has(&label) {
                text = text.with("param", self.t(&label).as_str());
            }
        }

        Some(text.render(self.language))
    }

    /// The link that switches the language, unless only one is offered.
    pub fn other_language(&self) -> Option<String> {
        let languages = &self.brand().languages;
        let other = languages.iter().find(|other| **other != self.language)?;

        Some(with_reply(
            paths::LANGUAGE,
            &[("to", other.as_str()), ("next", &self.here)],
        ))
    }

    pub fn brand(&self) -> &Brand {
        &self.hub.config.brand
    }

    pub fn logo(&self) -> String {
        theme::logo_path(self.brand()).map_or_else(|| self.asset("logo.svg"), str::to_owned)
    }

    pub fn brand_stylesheet(&self) -> Option<&str> {
        theme::stylesheet_path(self.brand())
    }

    /// `None` if this hub's address can have them.
    pub fn why_no_passkeys(&self) -> Option<String> {
        let problem = passkey::host_of(&self.hub.config.auth_url).err()?;
        Some(problem.text.render(self.language))
    }

    pub fn has_meter_api(&self) -> bool {
        self.hub.config.meter_api
    }

    /// A route for a first call.
    pub fn example_path(&self) -> &'static str {
        if self.has_meter_api() {
            "/v2/streams"
        } else {
            "/v2/auth/whoami"
        }
    }

    pub fn has_passwords(&self) -> bool {
        self.hub.config.password_sign_in
    }

    pub fn providers(&self) -> &[Provider] {
        &self.hub.config.providers
    }

    /// The issuer itself, if no provider has it any more.
    pub fn provider_label(&self, issuer: &str) -> String {
        let provider = self
            .providers()
            .iter()
            .find(|provider| provider.issuer == issuer);
        provider
            .map_or(issuer, |provider| &provider.label)
            .to_owned()
    }

    /// Where signing in with a provider starts, for someone who is on their way to `next`.
    #[expect(
        clippy::unused_self,
        reason = "templates reach everything through the page"
    )]
    pub fn provider_link(&self, provider: &Provider, next: &str) -> String {
        with_reply(
            &format!("/sign-in/sso/{}", provider.name),
            &[("next", next)],
        )
    }

    /// Whether to offer what takes this role. The handlers decide by themselves.
    pub fn offers(&self, role: &str) -> bool {
        Role::parse(role).is_some_and(|role| self.role >= Some(role))
    }

    /// Whether this page belongs under a link of the menu.
    pub fn is_in(&self, section: &str) -> bool {
        self.action.starts_with(section)
    }

    #[expect(
        clippy::unused_self,
        reason = "templates reach everything through the page"
    )]
    pub fn asset(&self, name: &str) -> String {
        format!("/assets/{name}?v={:x}", *assets::VERSION)
    }

    pub fn show(&self, template: &impl Template) -> Result<Response> {
        let status = self.error.as_ref().map_or(StatusCode::OK, status_of);
        let mut html = template.render().map_err(Problem::internal)?;
        if let Some(name) = self.error.as_ref().and_then(|error| error.param.as_deref()) {
            html = faulty_field::mark(html, name);
        }
        let mut response = (status, Html(html)).into_response();

        let headers = response.headers_mut();
        self.add_security_headers(headers)?;
        headers.insert(
            header::CONTENT_LANGUAGE,
            HeaderValue::from_static(self.language.as_str()),
        );
        if let Some(seconds) = self.error.as_ref().and_then(|error| error.retry_after) {
            headers.insert(header::RETRY_AFTER, seconds.into());
        }

        Ok(response)
    }

    fn add_security_headers(&self, headers: &mut HeaderMap) -> Result<()> {
        let policy = if self.leads_elsewhere {
            POLICY.to_owned()
        } else {
            format!("{POLICY}; form-action 'self'")
        };
        headers.insert(
            header::CONTENT_SECURITY_POLICY,
            policy.try_into().map_err(Problem::internal)?,
        );
        headers.insert(header::X_FRAME_OPTIONS, HeaderValue::from_static("DENY"));

        // `no-referrer` would make browsers send `Origin: null` with our own forms.
        headers.insert(
            header::REFERRER_POLICY,
            HeaderValue::from_static("same-origin"),
        );

        if self.hub.config.is_https() {
            headers.insert(
                header::STRICT_TRANSPORT_SECURITY,
                HeaderValue::from_static("max-age=31536000"),
            );
        }

        Ok(())
    }
}

/// A page that only says something.
#[derive(Template)]
#[template(path = "message.html")]
pub struct Message<'a> {
    pub page: &'a Page,
    pub title: String,
    pub text: String,
    pub request_id: &'a str,
}

/// A question with one button that answers it.
#[derive(Template)]
#[template(path = "confirm.html")]
pub struct Confirm<'a> {
    pub page: &'a Page,
    /// The prefix of its messages: `-title`, `-text` and `-button`.
    pub topic: &'static str,
    /// What it is about, shown as it is.
    pub subject: &'a str,
    pub back: &'a str,
    /// Sent back with the form, so that it acts only on what was shown.
    pub version: &'a str,
    pub asks: Asks,
}

impl<'a> Confirm<'a> {
    pub fn new(page: &'a Page, topic: &'static str, subject: &'a str, back: &'a str) -> Self {
        Self {
            page,
            topic,
            subject,
            back,
            version: "",
            asks: Asks::default(),
        }
    }
}

/// For a refusal that no form can show. It reads no session, since the database may be what failed.
pub fn error_page(hub: &Hub, request: &Parts, problem: &Problem, request_id: &str) -> Response {
    let here = if request.method == Method::GET {
        request.uri.path_and_query().map(PathAndQuery::as_str)
    } else {
        visit::referring_page(&request.headers)
    };
    let page = &Page {
        hub: hub.clone(),
        language: visit::language(hub, &request.headers),
        here: here.unwrap_or("/").to_owned(),
        action: String::new(),
        csrf: String::new(),
        email: String::new(),
        account_name: String::new(),
        role: None,
        portal: None,
        notice: None,
        error: None,
        leads_elsewhere: false,
    };

    let title = match problem.code.status() {
        404 => page.t("not-found-title"),
        _ => page.t("error-title"),
    };
    let text = problem.text.render(page.language);

    page.show(&Message {
        page,
        title,
        text,
        request_id,
    })
    .unwrap_or_default()
}
