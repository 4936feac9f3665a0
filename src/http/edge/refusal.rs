//! Turning a [`Problem`] into a response. Handlers only attach it; the edge knows the language and
//! the request id.

use axum::http::request::Parts;
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;

use super::dpop;
use super::headers::header_text;
use super::json::json_response;
use crate::model::access::guarded_service::METADATA_PATH;
use crate::model::access::jose;
use crate::model::common::language::Language;
use crate::model::common::problem::{Code, Problem};
use crate::service::Hub;

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let mut response = status_of(&self).into_response();
        response.extensions_mut().insert(self);
        response
    }
}

pub fn code_of(response: &Response) -> Option<Code> {
    response
        .extensions()
        .get::<Problem>()
        .map(|problem| problem.code)
}

pub fn status_of(problem: &Problem) -> StatusCode {
    StatusCode::from_u16(problem.code.status()).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
}

#[derive(Serialize, schemars::JsonSchema)]
pub struct ErrorBody {
    error: ErrorDetail,
}

#[derive(Serialize, schemars::JsonSchema)]
struct ErrorDetail {
    /// Stable, for programs.
    code: &'static str,
    /// What to do, in the language of `Accept-Language`.
    message: String,
    /// The field at fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    param: Option<String>,
    request_id: String,
}

impl ErrorBody {
    pub fn new(problem: &Problem, language: Language, request_id: &str) -> Self {
        let error = ErrorDetail {
            code: problem.code.as_str(),
            message: problem.text.render(language),
            param: problem.param.clone(),
            request_id: request_id.to_owned(),
        };

        Self { error }
    }
}

pub fn language_of(hub: &Hub, headers: &header::HeaderMap) -> Language {
    let accepted = header_text(headers, &header::ACCEPT_LANGUAGE).unwrap_or_default();
    hub.config.brand.preferred_language(accepted)
}

/// A problem, and the request that it answers.
#[derive(Clone, Copy)]
pub struct Refusal<'a> {
    pub hub: &'a Hub,
    pub request: &'a Parts,
    pub request_id: &'a str,
    pub problem: &'a Problem,
}

impl Refusal<'_> {
    pub fn body(&self) -> ErrorBody {
        let language = language_of(self.hub, &self.request.headers);
        ErrorBody::new(self.problem, language, self.request_id)
    }

    /// Gives the response the API's error body and challenge.
    pub fn write_json(&self, response: &mut Response) {
        let metadata = format!("{}{METADATA_PATH}", self.hub.config.api_url);
        let challenge = token_challenge(&self.request.headers, self.problem, None, &metadata);

        self.write(response, json_response(&self.body()), challenge);
    }

    /// Gives the response the body and headers of `rendered`, and keeps those that it has gathered.
    pub fn write(&self, response: &mut Response, rendered: Response, challenge: Option<String>) {
        let (rendered, content) = rendered.into_parts();
        *response.body_mut() = content;

        let headers = response.headers_mut();
        headers.remove(header::CONTENT_LENGTH);
        headers.extend(rendered.headers);

        if let Some(challenge) = challenge
            && let Ok(value) = HeaderValue::try_from(challenge)
        {
            // A guarded service has one of its own.
            headers.entry(header::WWW_AUTHENTICATE).or_insert(value);
        }
        if let Some(seconds) = self.problem.retry_after {
            headers.insert(header::RETRY_AFTER, seconds.into());
        }
    }
}

/// RFC 6750 §3 or RFC 9449 §7.1, with RFC 9728's pointer to the metadata. A request with no credential gets no error
/// code. `scopes` are all that the route needs, where that is known.
pub fn token_challenge(
    request: &header::HeaderMap,
    problem: &Problem,
    scopes: Option<&str>,
    metadata: &str,
) -> Option<String> {
    let mut scopes = scopes.map(str::to_owned);

    let error = match problem.code {
        Code::MissingToken => String::new(),
        Code::InsufficientScope => {
            scopes = scopes.or_else(|| {
                Some(
                    problem
                        .text
                        .argument("scope")
                        .unwrap_or_default()
                        .to_string(),
                )
            });
            r#"error="insufficient_scope", "#.to_owned()
        }
        Code::InvalidDpopProof => r#"error="invalid_dpop_proof", "#.to_owned(),
        code if code.status() == 401 => {
            format!(r#"error="invalid_token", error_description="{code}", "#)
        }
        _ => return None,
    };
    let scope = scopes
        .map(|scopes| format!(r#"scope="{scopes}", "#))
        .unwrap_or_default();

    let scheme = match dpop::token(request) {
        Some(_) => format!(r#"DPoP algs="{}","#, jose::ALGORITHMS.join(" ")),
        None => "Bearer".to_owned(),
    };
    Some(format!(
        r#"{scheme} {error}{scope}resource_metadata="{metadata}""#
    ))
}
