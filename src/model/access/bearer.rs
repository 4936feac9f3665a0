//! Reading the `Authorization` header, and telling credentials apart by their shape.

use super::admin_key::ADMIN_KEY;
use super::key::KeyKind;
use super::key_import::SHORTEST_KEY;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::{self, is_well_formed};

/// The credential in an `Authorization` value. A refusal names the slip that was made.
pub fn from_header(header: Option<&[u8]>) -> Result<&str> {
    let Some(header) = header else {
        return Err(problem!(MissingToken, "error-missing-token"));
    };
    let header = match str::from_utf8(header.trim_ascii()) {
        Ok(text) if text.is_ascii() => text,
        _ => return Err(problem!(InvalidToken, "error-token-not-ascii")),
    };

    let scheme_end = header.find([' ', '\t']).unwrap_or(header.len());
    let (scheme, token) = header.split_at(scheme_end);
    if scheme.eq_ignore_ascii_case("bearer") {
        Ok(token.trim_ascii())
    } else if is_quoted(header) {
        Err(quoted())
    } else {
        Err(problem!(InvalidToken, "error-token-no-bearer"))
    }
}

/// The token in an `Authorization` value whose scheme is `DPoP`.
pub fn from_dpop_header(header: &[u8]) -> Option<&str> {
    let (scheme, token) = header.split_first_chunk::<5>()?;
    if !scheme.eq_ignore_ascii_case(b"dpop ") {
        return None;
    }

    str::from_utf8(token.trim_ascii()).ok()
}

/// What a token looks like, which decides how it is verified.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Key,
    AccessToken,
    SubscriberToken,
}

/// Refuses, without a database read, whatever cannot be one of our credentials.
pub fn shape(token: &str) -> Result<Shape> {
    if token.is_empty() {
        return Err(problem!(InvalidToken, "error-token-empty"));
    }
    if is_quoted(token) {
        return Err(quoted());
    }

    if let Some(prefix) = key_prefix(token) {
        if !is_well_formed(prefix, token) {
            return Err(problem!(InvalidToken, "error-token-checksum"));
        }
        return Ok(Shape::Key);
    }
    if token.starts_with(secret::SUBSCRIBER_TOKEN) {
        return Ok(Shape::SubscriberToken);
    }
    if token.starts_with(secret::JWT_START) {
        return Ok(Shape::AccessToken);
    }

    Err(explain_mistake(token))
}

/// The token's start, up to a kind's marker. Any brand's counts, so that keys outlive a change of
/// `key_prefix`.
fn key_prefix(token: &str) -> Option<&str> {
    let is_plain = |byte: &u8| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_');
    let prefix = &token[..=token.rfind('_')?];

    let has_marker = KeyKind::ALL
        .iter()
        .any(|kind| prefix.ends_with(kind.marker()));
    let is_key = has_marker && prefix.as_bytes().iter().all(is_plain);
    (is_key && !prefix.starts_with(secret::SUBSCRIBER_TOKEN)).then_some(prefix)
}

/// Names what was sent in place of a credential, where that can be told.
fn explain_mistake(token: &str) -> Problem {
    const SCHEME: &str = "bearer ";
    let start = token.get(..SCHEME.len()).unwrap_or_default();

    if token.starts_with(secret::REFRESH_TOKEN) {
        problem!(InvalidToken, "error-token-is-refresh")
    } else if token.starts_with(secret::CLIENT_SECRET) {
        problem!(InvalidToken, "error-token-is-client-secret")
    } else if token.starts_with(ADMIN_KEY) {
        problem!(InvalidToken, "error-token-is-admin-key")
    } else if start.eq_ignore_ascii_case(SCHEME) {
        problem!(InvalidToken, "error-token-bearer-twice")
    } else if token.len() < SHORTEST_KEY {
        problem!(InvalidToken, "error-token-short", min = SHORTEST_KEY)
    } else {
        unknown()
    }
}

/// The refusal of a token that the hub does not recognise.
pub fn unknown() -> Problem {
    problem!(InvalidToken, "error-token-unknown")
}

/// Quotes, or a placeholder's angle brackets, that were pasted along with the token.
fn is_quoted(text: &str) -> bool {
    text.starts_with(['"', '\'', '`', '<']) || text.ends_with(['"', '\'', '`', '>'])
}

fn quoted() -> Problem {
    problem!(InvalidToken, "error-token-quoted")
}
