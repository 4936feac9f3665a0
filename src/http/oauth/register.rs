//! The registration endpoint (RFC 7591 §3).

use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::response::Response;

use crate::http::edge::ClientAddress;
use crate::http::edge::body::read_form;
use crate::http::edge::json::json_response;
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::oauth::client_metadata::ClientInformation;
use crate::service::Hub;
use crate::service::oauth::self_registration;

pub async fn answer(
    State(hub): State<Hub>,
    ClientAddress(address): ClientAddress,
    request: Request,
) -> Result<(StatusCode, Response)> {
    // It is JSON, but a stranger gets no more room than a form has.
    let (parts, body) = request.into_parts();
    let json = read_form(&parts.headers, body).await?;

    let registered = self_registration::register(&hub, &json, address).await?;

    let secret = registered.secret.as_ref().map(Secret::expose);
    let information = ClientInformation::new(&registered.record, registered.method, secret);
    Ok((StatusCode::CREATED, json_response(&information)))
}
