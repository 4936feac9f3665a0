//! The form that a refusal takes on each surface.

use axum::http::request::Parts;
use axum::http::{StatusCode, header};
use axum::response::Response;

use crate::http::edge::Surface;
use crate::http::edge::headers::header_text;
use crate::http::edge::json::json_response;
use crate::http::edge::refusal::Refusal;
use crate::http::gateway;
use crate::http::pages::page::error_page;
use crate::http::pages::visit::IsPage;
use crate::model::common::problem::{Code, Problem};
use crate::model::oauth::parameters::describe;

pub fn render(refusal: &Refusal, surface: Surface, response: &mut Response) {
    let Refusal {
        hub,
        request,
        request_id,
        problem,
    } = *refusal;

    match surface {
        Surface::OAuth => {
            // There a proof is a part of the request, and not its credential (RFC 9449 §5).
            if problem.code == Code::InvalidDpopProof {
                *response.status_mut() = StatusCode::BAD_REQUEST;
            }
            refusal.write(response, oauth_body(problem), basic_challenge(problem));
        }
        Surface::Pages if wants_page(request, response) => {
            let page = error_page(hub, request, problem, request_id);
            refusal.write(response, page, None);
        }
        Surface::Admin => {
            let body = json_response(&refusal.body());
            refusal.write(response, body, admin_challenge(problem));
        }
        Surface::Gateway => {
            refusal.write_json(response);
            gateway::adapt_for_proxy(request, problem, &refusal.body(), response);
        }
        Surface::Api | Surface::Public | Surface::Pages => refusal.write_json(response),
    }
}

fn wants_page(request: &Parts, response: &Response) -> bool {
    let accept = header_text(&request.headers, &header::ACCEPT).unwrap_or_default();
    response.extensions().get::<IsPage>().is_some() || accept.contains("text/html")
}

/// RFC 6749 §5.2, which has no words for most of HTTP's own refusals.
fn oauth_body(problem: &Problem) -> Response {
    let error = match problem.code {
        Code::Unavailable | Code::RateLimited => "temporarily_unavailable",
        Code::Internal => "server_error",
        code if code.status() > 401 => Code::InvalidRequest.as_str(),
        code => code.as_str(),
    };

    json_response(&serde_json::json!({ "error": error, "error_description": describe(problem) }))
}

fn basic_challenge(problem: &Problem) -> Option<String> {
    (problem.code == Code::InvalidClient).then(|| r#"Basic realm="oauth""#.to_owned())
}

/// With no pointer to OAuth, which gives no admin key.
fn admin_challenge(problem: &Problem) -> Option<String> {
    (problem.code.status() == 401).then(|| r#"Bearer realm="admin""#.to_owned())
}
