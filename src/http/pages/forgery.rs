//! The two checks that a POST came from a form of our own.

use axum::http::{HeaderMap, HeaderName, header};
use data_encoding::HEXLOWER;
use serde::Deserialize;

use super::form::{self, Text};
use super::paths;
use super::visit::Visit;
use crate::http::edge::headers::header_text;
use crate::model::common::ids::{AccountId, UserId};
use crate::model::common::problem::Result;
use crate::model::common::secret::{random_bytes, same_bytes};
use crate::model::common::vault::TAG_BYTES;
use crate::service::Hub;
use crate::service::identity::sessions;

/// The length of the part of a token that proves it ours.
const TAG_DIGITS: usize = 2 * TAG_BYTES;
const SHOWING_BYTES: usize = 12;

/// Refuses if the browser says that another site sent the request. A client that says nothing still
/// needs the token.
pub fn check_same_origin(hub: &Hub, headers: &HeaderMap) -> Result<()> {
    let origin_passes = match headers.get(header::ORIGIN) {
        Some(origin) => origin
            .to_str()
            .is_ok_and(|origin| is_ours(hub, headers, origin)),
        None => true,
    };

    let site = header_text(headers, &HeaderName::from_static("sec-fetch-site"));
    let site_passes = matches!(site, None | Some("same-origin" | "none"));

    if !origin_passes || !site_passes {
        return Err(problem!(Forbidden, "error-cross-site"));
    }

    Ok(())
}

/// The `Host` counts too, so that the default server works as `localhost` as well as `127.0.0.1`.
fn is_ours(hub: &Hub, headers: &HeaderMap, origin: &str) -> bool {
    let scheme = if hub.config.is_https() {
        "https://"
    } else {
        "http://"
    };
    let is_this_host = header_text(headers, &header::HOST)
        .is_some_and(|host| origin.strip_prefix(scheme) == Some(host));

    origin == hub.config.auth_url || is_this_host
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct TokenField {
    csrf: Text,
}

/// What a page puts in its forms: the proof that they are ours, a random value that tells this
/// showing of them from any other, and the id of the account that they were shown in.
pub fn new_token(visit: &Visit) -> String {
    let proof = sessions::form_token(&visit.hub, &visit.browser_id, visit.user_id());

    // So that it is plain to see that a refused sign-in says nothing about the address.
    if visit.path() == paths::SIGN_IN {
        return proof;
    }

    let account_id = visit.member.as_ref().map_or("", |who| &who.account.id);
    proof + &HEXLOWER.encode(&random_bytes::<SHOWING_BYTES>()) + account_id
}

/// The account that a form was shown in. It needs no signature, since it can only narrow what the
/// form may do.
pub fn shown_account(body: &[u8]) -> Result<Option<AccountId>> {
    let token = form::parse::<TokenField>(body)?.csrf;
    let id = token
        .get(TAG_DIGITS + 2 * SHOWING_BYTES..)
        .unwrap_or_default();

    Ok((!id.is_empty()).then(|| id.into()))
}

/// Whom a form was shown to.
#[derive(PartialEq, Eq)]
pub enum FormOwner {
    TheUser,
    Nobody,
}

/// Refuses unless the form was shown in this browser, to the session's user or to nobody in
/// particular.
pub fn check_token(
    hub: &Hub,
    body: &[u8],
    browser_id: &str,
    user_id: Option<&UserId>,
) -> Result<FormOwner> {
    let sent = form::parse::<TokenField>(body)?.csrf;
    let sent = sent.get(..TAG_DIGITS).unwrap_or_default();
    let is_for = |user_id| {
        let expected = sessions::form_token(hub, browser_id, user_id);
        same_bytes(sent.as_bytes(), expected.as_bytes())
    };

    if user_id.is_some() && is_for(user_id) {
        Ok(FormOwner::TheUser)
    } else if is_for(None) {
        Ok(FormOwner::Nobody)
    } else {
        Err(problem!(Forbidden, "error-form-expired"))
    }
}
