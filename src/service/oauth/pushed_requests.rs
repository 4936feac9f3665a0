//! Pushed authorization requests (RFC 9126).

use std::net::IpAddr;

use serde::{Deserialize, Serialize};

use super::authorization::Destination;
use super::clients::Client;
use crate::model::common::ids::UserId;
use crate::model::common::json;
use crate::model::common::party::Party;
use crate::model::common::problem::{Code, Problem, Result};
use crate::model::common::secret::{Secret, SecretHash};
use crate::model::common::time::MINUTE;
use crate::model::oauth::authorization_request::{
    AuthorizationRequest, Channel, PushedRequest, ReplyTo,
};
use crate::model::oauth::client_id::is_document_url;
use crate::model::oauth::parameters::Parameters;
use crate::service::Hub;
use crate::service::common::throttle::{self, Limit};
use crate::store::Transaction;

const URI_PREFIX: &str = "urn:ietf:params:oauth:request_uri:";
/// Long enough to sign in.
pub const TTL: i64 = 10 * MINUTE;
/// A double click sends the answer twice, and the browser follows the second reply.
const SECOND_CLICK: i64 = 5;
const MAX_BYTES: usize = 6 << 10;
// In a throttle's window. A server pushes all its users' requests from one address.
const PER_ACCOUNT: i64 = 10_000;
const PER_ADDRESS: i64 = 300;

#[derive(Serialize, Deserialize)]
struct Stored {
    reply_to: ReplyTo,
    request: AuthorizationRequest,
}

/// A request at the authorization endpoint, however it came.
pub struct Received {
    pub reply_to: ReplyTo,
    pub request: Result<AuthorizationRequest>,
    pub channel: Channel,
}

/// Judges the request as far as that needs no person, and returns its `request_uri`.
pub async fn push(
    hub: &Hub,
    client: &Client,
    parameters: &Parameters,
    dpop_key: Option<String>,
    address: IpAddr,
) -> Result<Secret> {
    let reply_to = ReplyTo::of(client.client_id(), parameters)?;
    let mut request =
        AuthorizationRequest::parse(parameters).map_err(|problem| match problem.code {
            Code::RequestUriNotSupported => problem.recoded(Code::InvalidRequest),
            _ => problem,
        })?;

    if let Some(proved) = dpop_key {
        if request.dpop_key.is_some_and(|named| named != proved) {
            return Err(problem!(InvalidDpopProof, "error-dpop-other-key"));
        }
        request.dpop_key = Some(proved);
    }

    let uri = Secret::generate(URI_PREFIX);
    let hash = uri.hash();

    // In words for its developer. A document's copy may be stale, so `find` judges that.
    if let Some(uri) = &reply_to.redirect_uri
        && !client.may_return_to(uri)
        && !is_document_url(client.client_id())
    {
        return Err(invalid!(
            "redirect_uri",
            "error-redirect-unregistered",
            uri = uri.as_str()
        ));
    }
    Destination::find(hub, reply_to.clone(), address)
        .await?
        .check(hub, request.clone(), Channel::Pushed(hash))?;

    let text = json::to_string(&Stored { reply_to, request });
    if text.len() > MAX_BYTES {
        return Err(problem!(
            PayloadTooLarge,
            "error-request-size",
            max = MAX_BYTES
        ));
    }

    let party = client.party(address);
    let allowed = if matches!(party, Party::Visitor(_)) {
        PER_ADDRESS
    } else {
        PER_ACCOUNT
    };
    let limit = Limit::new(hub, &format!("pushed {party}"), allowed);

    let pushed = PushedRequest {
        hash,
        sealed: hub.vault.seal(&hash.to_hex(), text.as_bytes()),
        answered_by: None,
        expires_at: hub.clock.now().plus(TTL),
    };

    let mut tx = hub.store.begin().await?;
    throttle::spend_in(hub, &mut tx, &[limit]).await?;
    tx.add(&pushed).await?;
    tx.commit().await?;

    Ok(uri)
}

/// Of a pushed request, nothing but `client_id` is read from the browser. `answering` is the user
/// who is sending the consent form, if one is.
pub async fn receive(
    hub: &Hub,
    parameters: &Parameters,
    answering: Option<&UserId>,
) -> Result<Received> {
    let Some(uri) = parameters
        .get("request_uri")?
        .filter(|uri| uri.starts_with(URI_PREFIX))
    else {
        return Ok(Received {
            reply_to: ReplyTo::parse(parameters)?,
            request: AuthorizationRequest::parse(parameters),
            channel: Channel::Browser,
        });
    };

    let hash = SecretHash::of(uri);
    let pushed = hub
        .store
        .read()
        .pushed_request(hash, hub.clock.now())
        .await?
        .ok_or_else(gone)?;
    if pushed.answered_by.is_some() && pushed.answered_by.as_ref() != answering {
        return Err(gone());
    }

    let text = hub.vault.open(&hash.to_hex(), &pushed.sealed)?;
    let stored: Stored = serde_json::from_slice(&text).map_err(|_| gone())?;
    if stored.reply_to.client_id != parameters.required("client_id")? {
        return Err(gone());
    }

    Ok(Received {
        reply_to: stored.reply_to,
        request: Ok(stored.request),
        channel: Channel::Pushed(hash),
    })
}

/// A pushed request is answered once.
pub(super) async fn spend(
    hub: &Hub,
    tx: &mut Transaction,
    channel: Channel,
    user_id: &UserId,
) -> Result<()> {
    let until = hub.clock.now().plus(SECOND_CLICK);

    match channel {
        Channel::Pushed(hash) if !tx.answer_pushed_request(hash, user_id, until).await? => {
            Err(gone())
        }
        Channel::Pushed(_) | Channel::Browser => Ok(()),
    }
}

fn gone() -> Problem {
    problem!(InvalidRequestUri, "error-pushed-request-gone")
}
