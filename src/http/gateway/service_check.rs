//! `/v2/auth/check/NAME`: another proxy asks about a request to one of the services.

use std::net::IpAddr;

use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};

use super::verdict::{Hearing, Sight, Verdict};
use super::{caching, identity, nginx, withheld};
use crate::http::edge::{AskedAbout, cors, credential};
use crate::model::access::guarded_service::{GuardedService, checked_path};
use crate::model::common::problem::{Problem, Result};
use crate::service::Hub;

const FORWARDED_METHOD: HeaderName = HeaderName::from_static("x-forwarded-method");
const FORWARDED_URI: HeaderName = HeaderName::from_static("x-forwarded-uri");
const HEADERS_TO_REMOVE: HeaderName = HeaderName::from_static("x-envoy-auth-headers-to-remove");

/// `target` is the service's name, and then the caller's path if the proxy appends it.
pub async fn check(hub: &Hub, target: &str, request: &Parts, address: IpAddr) -> Response {
    let (name, appended) = target.split_at(target.find('/').unwrap_or(target.len()));
    let Some(service) = hub.config.service(name) else {
        return problem!(NotFound, "error-no-service").into_response();
    };

    let mut hearing = Hearing::new(service, Sight::Head);
    match answer(hub, &mut hearing, appended, request, address).await {
        Ok(response) => response,
        Err(problem) => {
            let mut response = hearing.refusal(&request.headers, problem);
            if let Ok(Asked { method, path, .. }) = asked(appended, request) {
                response.extensions_mut().insert(AskedAbout {
                    method: method.to_owned(),
                    path: path.to_owned(),
                });
            }
            response
        }
    }
}

/// The request that the proxy asks about.
struct Asked<'a> {
    method: &'a str,
    path: &'a str,
    query: &'a str,
}

fn asked<'a>(appended: &'a str, request: &'a Parts) -> Result<Asked<'a>> {
    // Where the path is appended, the `X-Forwarded-` headers are the caller's own.
    if !appended.is_empty() {
        return Ok(Asked {
            method: request.method.as_str(),
            path: appended,
            query: request.uri.query().unwrap_or_default(),
        });
    }

    let uri = only_value(&request.headers, &FORWARDED_URI)?;
    let method = only_value(&request.headers, &FORWARDED_METHOD)?;
    let (path, query) = uri.split_once('?').unwrap_or((uri, ""));
    Ok(Asked {
        method,
        path,
        query,
    })
}

/// A proxy passes a request on after any 2xx. So this looks like a refusal, and the proxy's own file
/// turns it into the 204 that a browser needs.
fn answer_preflight(request: &Parts) -> Response {
    let mut response = cors::answer_preflight(&request.headers);
    *response.status_mut() = StatusCode::PRECONDITION_FAILED;

    if nginx::is_asking(request) {
        nginx::move_status_to_header(&mut response);
    }
    response
}

async fn answer(
    hub: &Hub,
    hearing: &mut Hearing<'_>,
    appended: &str,
    request: &Parts,
    address: IpAddr,
) -> Result<Response> {
    let given = &request.headers;

    let Asked {
        method,
        path,
        query,
    } = asked(appended, request)?;
    if appended.is_empty() && nginx::is_asking(request) {
        refuse_what_nginx_cannot_remove(hearing.service, given)?;
    }

    let verdict = hearing
        .judge(hub, method, &checked_path(path)?, query, given, address)
        .await?;
    let mut response = match &verdict {
        Verdict::Admitted(admitted) => identity::response(&admitted.principal)?,
        Verdict::Public => identity::nobody(),
        Verdict::Preflight => return Ok(answer_preflight(request)),
    };

    let headers = response.headers_mut();
    credential::add_rate_headers(headers, hearing.allowance);
    if given.contains_key(header::COOKIE) {
        let others = withheld::other_cookies(given);
        headers.insert(
            header::COOKIE,
            others.unwrap_or(HeaderValue::from_static("")),
        );
    }
    if !appended.is_empty() {
        let names = to_remove(hearing.service, given);
        headers.insert(
            HEADERS_TO_REMOVE,
            names.try_into().map_err(Problem::internal)?,
        );

        // Envoy adds these to the service's response.
        if let Verdict::Admitted(_) = verdict {
            headers.insert(header::CACHE_CONTROL, caching::PRIVATE);
            caching::add_vary(hearing.service, headers);
        } else {
            headers.insert(header::CACHE_CONTROL, HeaderValue::from_static(""));
        }
    }

    Ok(response)
}

/// A second one could be the caller's.
fn only_value<'a>(headers: &'a HeaderMap, name: &HeaderName) -> Result<&'a str> {
    let mut values = headers.get_all(name).into_iter();

    match (
        values.next().map(|value| str::from_utf8(value.as_bytes())),
        values.next(),
    ) {
        // A proxy that joins two values puts a space after the comma, and neither may hold one.
        (Some(Ok(text)), None) if !text.is_empty() && !text.contains([' ', '\t']) => Ok(text),
        _ => Err(invalid!(name.as_str(), "error-forwarded-header")),
    }
}

/// nginx removes a header only by its exact name.
fn refuse_what_nginx_cannot_remove(service: &GuardedService, headers: &HeaderMap) -> Result<()> {
    let is_unknown = |name: &&HeaderName| {
        withheld::claims_identity(name)
            && !identity::NAMES.contains(name)
            && !service.key_headers.iter().any(|key| key == name.as_str())
    };

    match headers.keys().find(is_unknown) {
        Some(name) => Err(invalid!(name.as_str(), "error-reserved-header")),
        None => Ok(()),
    }
}

/// Envoy removes these after it has set the identity and its own headers, so those are left out.
fn to_remove(service: &GuardedService, headers: &HeaderMap) -> String {
    let is_unwanted = |name: &&HeaderName| {
        let is_envoys = matches!(name.as_str(), "x-forwarded-for" | "x-forwarded-proto");
        withheld::includes(service, name) && !identity::NAMES.contains(name) && !is_envoys
    };
    let names: Vec<&str> = headers
        .keys()
        .filter(is_unwanted)
        .map(HeaderName::as_str)
        .collect();

    names.join(",")
}
