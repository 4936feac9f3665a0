//! A form that comes with a file. Its body is the form's fields, a line end, and then the file.

use axum::body::Body;
use axum::extract::FromRequestParts;
use axum::http::header;
use axum::http::request::Parts;
use bytes::Bytes;

use super::paths;
use crate::http::edge::body::{MAX_FORM, read_upload};
use crate::http::edge::headers::header_text;
use crate::model::common::problem::{Problem, Result};
use crate::model::identity::membership::Role;
use crate::model::identity::session::SignedIn;
use crate::model::metering::import::MAX_FILE_BYTES;
use crate::service::Hub;

/// Empty if the form came without one.
#[derive(Clone, Default)]
pub struct Attachment(pub Bytes);

impl FromRequestParts<Hub> for Attachment {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &Hub) -> Result<Self> {
        Ok(parts.extensions.remove().unwrap_or_default())
    }
}

/// Only the upload page takes one.
pub fn is_sent(parts: &Parts) -> bool {
    let path = parts.uri.path();

    path.starts_with(paths::STREAMS)
        && path.ends_with("/upload")
        && header_text(&parts.headers, &header::CONTENT_TYPE) == Some("application/octet-stream")
}

/// The form and its file. Nothing is read from a sender who could not import it.
pub async fn read(
    hub: &Hub,
    sender: Option<&SignedIn>,
    parts: &Parts,
    body: Body,
) -> Result<(Bytes, Attachment)> {
    let sender = sender.ok_or_else(|| problem!(Forbidden, "error-form-expired"))?;
    sender.check_second_factor()?;
    if sender.role < Role::Developer {
        return Err(problem!(Forbidden, "error-role"));
    }

    let body = read_upload(hub, &sender.account.id, &parts.headers, body, true).await?;
    let Some(form_length) = body.iter().take(MAX_FORM).position(|&byte| byte == b'\n') else {
        return Err(problem!(PayloadTooLarge, "error-form-size"));
    };

    let file = body.slice(form_length + 1..);
    if file.len() > MAX_FILE_BYTES {
        return Err(problem!(PayloadTooLarge, "import-size"));
    }

    // A copy, so that the form does not keep the file in memory.
    Ok((
        Bytes::copy_from_slice(&body[..form_length]),
        Attachment(file),
    ))
}
