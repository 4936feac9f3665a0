//! Finding the credential in a request to a guarded service.

use std::borrow::Cow;

use axum::http::{HeaderMap, HeaderValue, header};
use data_encoding::BASE64;

use crate::http::edge::credential;
use crate::model::access::bearer;
use crate::model::access::guarded_service::GuardedService;
use crate::model::access::key_import::SHORTEST_KEY;
use crate::model::common::problem::{Problem, Result};

/// Some clients send it in several places. They must all agree.
pub fn find<'a>(service: &GuardedService, headers: &'a HeaderMap) -> Result<Cow<'a, str>> {
    let mut found = None;
    if headers.contains_key(header::AUTHORIZATION) {
        found = Some(from_authorization(service, headers)?);
    }

    let values = service
        .key_headers
        .iter()
        .flat_map(|name| headers.get_all(name));
    for value in values.filter(|value| !value.is_empty()) {
        let key = value
            .to_str()
            .map_err(|_| problem!(InvalidToken, "error-token-not-ascii"))?;

        if *found.get_or_insert(key.into()) != key {
            return Err(two_credentials());
        }
    }

    found.ok_or_else(|| match service.key_headers.first() {
        Some(name) => problem!(
            MissingToken,
            "error-missing-key-header",
            name = name.as_str()
        ),
        None => problem!(MissingToken, "error-missing-token"),
    })
}

fn from_authorization<'a>(
    service: &GuardedService,
    headers: &'a HeaderMap,
) -> Result<Cow<'a, str>> {
    let mut values = headers.get_all(header::AUTHORIZATION).into_iter();

    match (values.next().and_then(basic_credentials), values.next()) {
        (Some(encoded), None) if service.takes_basic => from_basic(encoded).map(Cow::Owned),
        _ => credential::bearer_or_dpop_token(headers).map(Cow::Borrowed),
    }
}

fn basic_credentials(value: &HeaderValue) -> Option<&str> {
    let (scheme, encoded) = value.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("basic").then(|| encoded.trim())
}

/// APIs take the key as `KEY:`, `KEY:x` or `user:KEY`.
fn from_basic(encoded: &str) -> Result<String> {
    let malformed = || problem!(InvalidToken, "error-basic-malformed");
    let joined = BASE64.decode(encoded.as_bytes()).map_err(|_| malformed())?;
    let joined = String::from_utf8(joined).map_err(|_| malformed())?;
    let (user, password) = joined.split_once(':').unwrap_or((&joined, ""));

    if password.len() < SHORTEST_KEY {
        Ok(user.to_owned())
    } else if user != password && bearer::shape(user).is_ok() {
        Err(two_credentials())
    } else {
        Ok(password.to_owned())
    }
}

fn two_credentials() -> Problem {
    problem!(InvalidToken, "error-token-twice")
}
