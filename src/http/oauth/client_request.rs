//! A form from an app that has shown who it is (RFC 6749 §2.3.1).

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderValue, header};
use data_encoding::BASE64;
use percent_encoding::percent_decode_str;

use crate::http::edge::body::read_form;
use crate::http::edge::headers::header_text;
use crate::http::edge::{ClientAddress, dpop};
use crate::model::common::problem::{Problem, Result};
use crate::model::oauth::assertion::ASSERTION_TYPE;
use crate::model::oauth::parameters::Parameters;
use crate::service::Hub;
use crate::service::access::proofs;
use crate::service::common::shares::{self, Requester};
use crate::service::oauth::assertions::{self, Assertion};
use crate::service::oauth::clients::{self, Client};

pub struct ClientRequest {
    pub client: Arc<Client>,
    pub parameters: Parameters,
    pub address: IpAddr,
    head: Parts,
}

impl ClientRequest {
    /// The thumbprint of the key that the request's DPoP proof shows, if it has one.
    pub async fn dpop_key(&self, hub: &Hub) -> Result<Option<String>> {
        let head = &self.head;
        let url = || format!("{}{}", hub.config.auth_url, head.uri.path());
        let Some(proof) = dpop::proof(&head.headers, head.method.as_str(), url)? else {
            return Ok(None);
        };

        let proved = proofs::verify(hub, self.client.party(self.address), &proof, None)?;
        Box::pin(proofs::spend(hub, &proved)).await?;

        Ok(Some(proved.key))
    }

    /// Runs `work` within the share of whoever registered the app.
    pub async fn within_share<T>(
        &self,
        hub: &Hub,
        work: impl Future<Output = Result<T>>,
    ) -> Result<T> {
        let requester = Requester::new(self.client.share(self.address), self.address);

        let _turn = shares::begin_request(hub, &requester).await?;
        shares::on_behalf_of(requester.party, work).await
    }
}

impl FromRequest<Hub> for ClientRequest {
    type Rejection = Problem;

    async fn from_request(request: Request, hub: &Hub) -> Result<Self> {
        let (mut parts, body) = request.into_parts();
        let ClientAddress(address) = ClientAddress::from_request_parts(&mut parts, hub).await?;

        if !is_form(&parts.headers) {
            return Err(problem!(InvalidRequest, "error-not-a-form"));
        }
        let parameters = Parameters::parse(&read_form(&parts.headers, body).await?);
        parameters.check_none_repeated()?;

        let client = authenticate(hub, &parts, &parameters, address).await?;
        Ok(Self {
            client,
            parameters,
            address,
            head: parts,
        })
    }
}

pub fn is_form(headers: &HeaderMap) -> bool {
    let content_type = header_text(headers, &header::CONTENT_TYPE).unwrap_or_default();
    let media_type = content_type.split(';').next().unwrap_or_default().trim();

    media_type.eq_ignore_ascii_case("application/x-www-form-urlencoded")
}

/// By the `Authorization` header, a secret in the body or an assertion, but by only one of them.
async fn authenticate(
    hub: &Hub,
    head: &Parts,
    parameters: &Parameters,
    address: IpAddr,
) -> Result<Arc<Client>> {
    let refused = || problem!(InvalidClient, "error-client");
    let body_id = parameters.get("client_id")?;
    let body_secret = parameters.get("client_secret")?;

    // Many clients add their access token, however stale, to every request. It says nothing here.
    let header = head
        .headers
        .get(header::AUTHORIZATION)
        .filter(|header| !holds_access_token(header));

    if let Some(jwt) = parameters.get("client_assertion")? {
        if header.is_some() || body_secret.is_some() {
            return Err(problem!(InvalidRequest, "error-client-twice"));
        }
        if parameters.get("client_assertion_type")? != Some(ASSERTION_TYPE) {
            return Err(invalid!(
                "client_assertion_type",
                "error-choice",
                choices = ASSERTION_TYPE
            ));
        }

        let assertion = Assertion {
            jwt,
            client_id: body_id,
            endpoint_path: head.uri.path(),
        };
        return Box::pin(assertions::authenticate(hub, assertion, address)).await;
    }

    let Some(header) = header else {
        let id = body_id.ok_or_else(refused)?;
        return clients::authenticate(hub, id, body_secret, address).await;
    };

    let basic = Basic::parse(header).ok_or_else(refused)?;
    if body_secret.is_some() || body_id.is_some_and(|id| id != basic.id) {
        return Err(problem!(InvalidRequest, "error-client-twice"));
    }

    clients::authenticate(hub, &basic.id, basic.secret.as_deref(), address).await
}

fn holds_access_token(header: &HeaderValue) -> bool {
    let scheme = header
        .as_bytes()
        .split(|byte| *byte == b' ')
        .next()
        .unwrap_or_default();
    scheme.is_empty()
        || scheme.eq_ignore_ascii_case(b"bearer")
        || scheme.eq_ignore_ascii_case(b"dpop")
}

/// HTTP Basic credentials.
struct Basic {
    id: String,
    /// A public app sends an empty one, which is none.
    secret: Option<String>,
}

impl Basic {
    fn parse(header: &HeaderValue) -> Option<Self> {
        let (scheme, encoded) = header.to_str().ok()?.split_once(' ')?;
        if !scheme.eq_ignore_ascii_case("basic") {
            return None;
        }

        let joined = BASE64.decode(encoded.trim().as_bytes()).ok()?;
        let (id, secret) = str::from_utf8(&joined).ok()?.split_once(':')?;

        // Both halves are form-encoded before they are joined, and some clients escape even `_`.
        let id = percent_decode_str(id).decode_utf8().ok()?.into_owned();
        let secret = percent_decode_str(secret).decode_utf8().ok()?.into_owned();

        Some(Self {
            id,
            secret: (!secret.is_empty()).then_some(secret),
        })
    }
}
