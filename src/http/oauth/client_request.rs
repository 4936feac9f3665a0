//! A form from an app that has shown who it is (RFC 6749 §2.3.1).

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::{HeaderValue, header};
use data_encoding::BASE64;

use crate::http::edge::ClientAddress;
use crate::http::edge::body::read_form;
use crate::http::header_text;
use crate::model::common::problem::{Problem, Result};
use crate::model::oauth::parameters::Parameters;
use crate::service::Hub;
use crate::service::oauth::clients::{self, Client};

pub struct ClientRequest {
    pub client: Arc<Client>,
    pub parameters: Parameters,
    pub address: IpAddr,
}

impl FromRequest<Hub> for ClientRequest {
    type Rejection = Problem;

    async fn from_request(request: Request, hub: &Hub) -> Result<Self> {
        let (mut parts, body) = request.into_parts();
        let ClientAddress(address) = ClientAddress::from_request_parts(&mut parts, hub).await?;
        let media_type = header_text(&parts.headers, &header::CONTENT_TYPE)
            .and_then(|value| value.split(';').next());
        if !media_type.is_some_and(|kind| {
            kind.trim()
                .eq_ignore_ascii_case("application/x-www-form-urlencoded")
        }) {
            return Err(problem!(InvalidRequest, "error-not-a-form"));
        }
        let parameters = Parameters::parse(&read_form(body).await?);
        parameters.check_none_repeated()?;
        let (body_id, body_secret) = (
            parameters.get("client_id")?,
            parameters.get("client_secret")?,
        );
        let refused = || problem!(InvalidClient, "error-client");
        let client = match parts.headers.get(header::AUTHORIZATION) {
            None => {
                clients::authenticate(hub, body_id.ok_or_else(refused)?, body_secret, address)
                    .await?
            }
            Some(header) => {
                let (id, secret) = basic_credentials(header).ok_or_else(refused)?;
                if body_secret.is_some() || body_id.is_some_and(|body_id| body_id != id) {
                    return Err(problem!(InvalidRequest, "error-client-twice"));
                }
                clients::authenticate(
                    hub,
                    &id,
                    Some(secret.as_str()).filter(|secret| !secret.is_empty()),
                    address,
                )
                .await?
            }
        };
        Ok(Self {
            client,
            parameters,
            address,
        })
    }
}

/// Both halves are form-encoded before they are joined, and some clients escape even `_`.
fn basic_credentials(header: &HeaderValue) -> Option<(String, String)> {
    let (_, encoded) = header
        .to_str()
        .ok()?
        .split_once(' ')
        .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("basic"))?;
    let joined = String::from_utf8(BASE64.decode(encoded.trim().as_bytes()).ok()?).ok()?;
    let (id, secret) = joined.split_once(':')?;
    let decode = |half: &str| {
        percent_encoding::percent_decode_str(half)
            .decode_utf8()
            .ok()
            .map(std::borrow::Cow::into_owned)
    };
    decode(id).zip(decode(secret))
}
