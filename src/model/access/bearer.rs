//! Reading the `Authorization` header, and telling credentials apart by their shape.

use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::{self, is_well_formed};

/// The credential in an `Authorization` value. A refusal names the slip that was made.
pub fn from_header(header: Option<&[u8]>) -> Result<&str> {
    let header = header
        .ok_or_else(|| problem!(MissingToken, "error-missing-token"))?
        .trim_ascii();
    let header = str::from_utf8(header).ok().filter(|text| text.is_ascii());
    let header = header.ok_or_else(|| problem!(InvalidToken, "error-token-not-ascii"))?;
    let (scheme, token) = header.split_at(header.find([' ', '\t']).unwrap_or(header.len()));
    if !scheme.eq_ignore_ascii_case("bearer") {
        return Err(if is_quoted(header) {
            quoted()
        } else {
            problem!(InvalidToken, "error-token-no-bearer")
        });
    }
    Ok(token.trim_ascii())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Key,
    AccessToken,
    SubscriberToken,
}

/// Refuses, without a database read, whatever cannot be one of our credentials.
pub fn shape(token: &str) -> Result<Shape> {
    let key_prefixes = [
        secret::SECRET_KEY,
        secret::PUBLISHABLE_KEY,
        secret::RESTRICTED_KEY,
    ];
    if let Some(prefix) = key_prefixes
        .into_iter()
        .find(|prefix| token.starts_with(prefix))
    {
        return if is_well_formed(prefix, token) {
            Ok(Shape::Key)
        } else if is_quoted(token) {
            Err(quoted())
        } else {
            Err(problem!(InvalidToken, "error-token-checksum"))
        };
    }
    Err(match token {
        "" => problem!(InvalidToken, "error-token-empty"),
        _ if is_quoted(token) => quoted(),
        _ if token.starts_with(secret::SUBSCRIBER_TOKEN) => return Ok(Shape::SubscriberToken),
        _ if token.starts_with("eyJ") => return Ok(Shape::AccessToken),
        _ if token.starts_with(secret::REFRESH_TOKEN) => {
            problem!(InvalidToken, "error-token-is-refresh")
        }
        _ if token.starts_with(secret::CLIENT_SECRET) => {
            problem!(InvalidToken, "error-token-is-client-secret")
        }
        _ if token
            .get(..7)
            .is_some_and(|start| start.eq_ignore_ascii_case("bearer ")) =>
        {
            problem!(InvalidToken, "error-token-bearer-twice")
        }
        _ => unknown(),
    })
}

pub fn unknown() -> Problem {
    problem!(InvalidToken, "error-token-unknown")
}

fn is_quoted(text: &str) -> bool {
    text.starts_with(['"', '\'', '`', '<']) || text.ends_with(['"', '\'', '`', '>'])
}

fn quoted() -> Problem {
    problem!(InvalidToken, "error-token-quoted")
}
