//! What every template gets, and turning a template into a response.

use askama::Template;
use axum::http::request::Parts;
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::response::{Html, IntoResponse, Redirect, Response};

use super::form::Form;
use super::visit::{self, Visit};
use crate::http::assets;
use crate::http::edge::refusal::status_of;
use crate::model::common::language::{Language, Text};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::Time;
use crate::model::oauth::redirect::with_reply;
use crate::service::Hub;
use crate::service::identity::sessions;

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
    base-uri 'none'; frame-ancestors 'none'";

pub struct Page {
    pub hub: Hub,
    pub language: Language,
    pub here: String,
    /// Where the page's own form posts.
    pub action: String,
    pub csrf: String,
    /// Of whoever is signed in; empty otherwise.
    pub email: String,
    /// What was typed, so that a refused form comes back filled in.
    pub form: Form,
    pub notice: Option<String>,
    pub error: Option<Problem>,
    /// Browsers apply `form-action` to every redirect after a form, and an app's callback may redirect anywhere.
    leads_to_app: bool,
}

impl Visit {
    pub fn page(&self) -> Page {
        let notice = self
            .query
            .optional("done")
            .map(|name| format!("notice-{name}"))
            .filter(|key| self.language.has(key));
        Page {
            hub: self.hub.clone(),
            language: self.language,
            here: self.here.clone(),
            action: self.target.clone(),
            csrf: sessions::form_token(
                &self.hub,
                &self.browser_id,
                self.session.as_ref().map(|who| who.user.id.as_str()),
            ),
            email: self
                .signed_in()
                .map(|who| who.user.email.clone())
                .unwrap_or_default(),
            form: self.form.clone(),
            notice: notice
                .filter(|_| self.method == Method::GET)
                .map(|key| self.language.message(&key)),
            error: None,
            leads_to_app: [&self.target, self.next()]
                .iter()
                .any(|path| path.starts_with("/oauth/authorize?")),
        }
    }

    /// The page again, saying what was wrong with its form. An outage is not the form's fault, and passes on.
    pub fn page_with(&self, problem: Problem) -> Result<Page> {
        if problem.is_outage() {
            Err(problem)
        } else {
            Ok(Page {
                error: Some(problem),
                ..self.page()
            })
        }
    }
}

/// Back to `path`, which then shows the message `notice-{notice}`.
pub fn done(path: &str, notice: &str) -> Response {
    Redirect::to(&with_reply(path, &[("done", notice)])).into_response()
}

impl Page {
    pub fn t(&self, key: &str) -> String {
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

    pub fn scope(&self, name: &str) -> String {
        self.hub.config.scopes.describe(name, self.language)
    }

    /// In UTC. A script turns it into the reader's own time.
    pub fn time(&self, time: impl std::borrow::Borrow<Time>) -> String {
        let format = if self.language == Language::Russian {
            "%d.%m.%Y, %H:%M UTC"
        } else {
            "%b %-d, %Y, %H:%M UTC"
        };
        time.borrow().timestamp().strftime(format).to_string()
    }

    /// With the language's separators.
    pub fn decimal(&self, number: f64, places: usize) -> String {
        let (thousands, point) = if self.language == Language::Russian {
            ('\u{a0}', ",")
        } else {
            (',', ".")
        };
        let plain = format!("{number:.places$}");
        let whole = plain.find('.').unwrap_or(plain.len());
        let mut text = plain.replace('.', point);
        for index in (1 + usize::from(plain.starts_with('-'))..whole)
            .rev()
            .filter(|index| (whole - index) % 3 == 0)
        {
            text.insert(index, thousands);
        }
        text
    }

    #[allow(clippy::cast_precision_loss, reason = "counts are far below 2^53")]
    pub fn whole(&self, number: impl std::borrow::Borrow<i64>) -> String {
        self.decimal(*number.borrow() as f64, 0)
    }

    pub fn error_text(&self) -> Option<String> {
        let error = self.error.as_ref()?;
        // The API names a field as programs spell it; a page uses its label.
        let label = error
            .param
            .as_ref()
            .map(|param| format!("field-{param}"))
            .filter(|key| self.language.has(key));
        Some(
            label
                .map_or_else(
                    || error.text.clone(),
                    |key| error.text.clone().with("param", self.t(&key).as_str()),
                )
                .render(self.language),
        )
    }

    pub fn other_language(&self) -> String {
        let other = if self.language == Language::English {
            Language::Russian
        } else {
            Language::English
        };
        with_reply("/language", &[("to", other.as_str()), ("next", &self.here)])
    }

    pub fn is_in(&self, section: &str) -> bool {
        self.action.starts_with(section)
    }

    #[allow(
        clippy::unused_self,
        reason = "templates reach everything through the page"
    )]
    pub fn asset(&self, name: &str) -> String {
        format!("/assets/{name}?v={:x}", *assets::VERSION)
    }

    pub fn show(&self, template: &impl Template) -> Result<Response> {
        let status = self.error.as_ref().map_or(StatusCode::OK, status_of);
        let mut response =
            (status, Html(template.render().map_err(Problem::internal)?)).into_response();
        let policy = if self.leads_to_app {
            POLICY.to_owned()
        } else {
            format!("{POLICY}; form-action 'self'")
        };
        let headers = response.headers_mut();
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
        headers.insert(
            header::CONTENT_LANGUAGE,
            HeaderValue::from_static(self.language.as_str()),
        );
        if self.hub.config.is_https() {
            headers.insert(
                header::STRICT_TRANSPORT_SECURITY,
                HeaderValue::from_static("max-age=31536000"),
            );
        }
        if let Some(seconds) = self.error.as_ref().and_then(|error| error.retry_after) {
            headers.insert(header::RETRY_AFTER, seconds.into());
        }
        Ok(response)
    }
}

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
    pub version: &'a str,
    pub asks_password: bool,
    pub asks_code: bool,
}

impl<'a> Confirm<'a> {
    pub fn new(page: &'a Page, topic: &'static str, subject: &'a str, back: &'a str) -> Self {
        Self {
            page,
            topic,
            subject,
            back,
            version: "",
            asks_password: false,
            asks_code: false,
        }
    }
}

pub fn error_page(hub: &Hub, request: &Parts, problem: &Problem, request_id: &str) -> Response {
    let target = request
        .uri
        .path_and_query()
        .map(axum::http::uri::PathAndQuery::as_str);
    let here = if request.method == Method::GET {
        target
    } else {
        visit::referring_page(&request.headers)
    };
    let page = Page {
        hub: hub.clone(),
        language: visit::language(hub, &request.headers),
        here: here.unwrap_or("/").to_owned(),
        action: String::new(),
        csrf: String::new(),
        email: String::new(),
        form: Form::default(),
        notice: None,
        error: None,
        leads_to_app: false,
    };
    let title = page.t(if problem.code.status() == 404 {
        "not-found-title"
    } else {
        "error-title"
    });
    page.show(&Message {
        page: &page,
        title,
        text: problem.text.render(page.language),
        request_id,
    })
    .unwrap_or_default()
}
