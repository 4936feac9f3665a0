//! The two checks that a POST came from a form of our own.

use axum::http::{HeaderMap, HeaderName, header};
use serde::Deserialize;

use super::form::{self, Text};
use crate::http::header_text;
use crate::model::common::problem::Result;
use crate::model::common::secret::same_bytes;
use crate::service::Hub;
use crate::service::identity::sessions;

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
    user_id: Option<&str>,
) -> Result<FormOwner> {
    let sent = form::parse::<TokenField>(body)?.csrf;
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
