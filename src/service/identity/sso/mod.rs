//! Single sign-on: sending a browser to a provider, and judging what it comes back with.

mod client;
pub mod links;
pub mod sign_in;
mod transport;

use serde::{Deserialize, Serialize};

pub(super) use self::client::Client;
use self::client::{Binding, Prompt};
use super::sessions::Browser;
use super::tickets::{Carried, Ticket};
use super::{two_factor, ways_in};
use crate::model::common::network::visitor;
use crate::model::common::problem::Result;
use crate::model::common::secret::same_bytes;
use crate::model::identity::actor::Actor;
use crate::model::identity::provider::{Identity, Provider};
use crate::model::identity::session::Login;
use crate::service::Hub;
use crate::service::common::throttle::{self, Limit};

/// Each costs the provider a request.
const FAILED_RETURNS_PER_ADDRESS: i64 = 100;
/// So that the ticket fits in a cookie.
const MAX_NEXT_BYTES: usize = 2400;

/// What a trip to the provider is for. A signed-in person's names their session.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum Purpose {
    SignIn,
    Link(String),
    Prove(String),
}

#[derive(Serialize, Deserialize)]
struct Trip {
    provider: String,
    purpose: Purpose,
    next: String,
    binding: Binding,
}

impl Carried for Trip {
    const KIND: &str = "sso";
}

pub struct Departure {
    pub url: String,
    /// For the browser to keep until it is back.
    pub ticket: String,
}

/// The parameters of the callback.
pub struct Callback<'a> {
    pub state: &'a str,
    pub code: Option<&'a str>,
    pub issuer: Option<&'a str>,
}

/// A browser that is back, with an identity that its provider admits.
pub struct Arrival<'a> {
    pub provider: &'a Provider,
    pub identity: Identity,
    pub purpose: Purpose,
    pub next: String,
}

fn client<'a>(hub: &'a Hub, name: &str) -> Result<&'a Client> {
    let found = hub
        .identity
        .providers
        .iter()
        .find(|client| client.provider.name == name);
    found.ok_or_else(|| problem!(NotFound, "error-no-provider"))
}

async fn depart(
    hub: &Hub,
    name: &str,
    browser_id: &str,
    purpose: Purpose,
    next: &str,
) -> Result<Departure> {
    if next.len() > MAX_NEXT_BYTES {
        return Err(invalid!("next", "error-too-long", max = MAX_NEXT_BYTES));
    }

    // When linking too, so that the person sees whom they link.
    let prompt = if purpose == Purpose::SignIn {
        Prompt::IfNeeded
    } else {
        Prompt::Always
    };
    let (url, binding) = client(hub, name)?.authorization_url(hub, prompt).await?;

    let trip = Trip {
        provider: name.to_owned(),
        purpose,
        next: next.to_owned(),
        binding,
    };
    Ok(Departure {
        url,
        ticket: Ticket::seal(hub, browser_id, trip),
    })
}

pub async fn depart_to_sign_in(
    hub: &Hub,
    name: &str,
    browser_id: &str,
    next: &str,
) -> Result<Departure> {
    depart(hub, name, browser_id, Purpose::SignIn, next).await
}

/// The caller has asked for a fresh proof.
pub async fn depart_to_link(
    hub: &Hub,
    name: &str,
    browser_id: &str,
    login: &Login,
) -> Result<Departure> {
    depart(
        hub,
        name,
        browser_id,
        Purpose::Link(login.session.hash.to_hex()),
        "",
    )
    .await
}

/// A user with TOTP gives their `code` first.
pub async fn depart_to_prove(
    hub: &Hub,
    name: &str,
    browser: &Browser<'_>,
    login: &Login,
    code: &str,
    next: &str,
) -> Result<Departure> {
    ways_in::check_proof_suffices(hub, login).await?;
    if login.user.has_second_factor() {
        let actor = Actor::person(&login.user, browser.address);
        two_factor::confirm_code(hub, &actor, login, code).await?;
    }

    depart(
        hub,
        name,
        browser.id,
        Purpose::Prove(login.session.hash.to_hex()),
        next,
    )
    .await
}

/// Spends the browser's ticket, and asks the provider who this is.
pub async fn arrive<'a>(
    hub: &'a Hub,
    name: &str,
    browser: &Browser<'_>,
    sealed: &str,
    callback: Callback<'_>,
) -> Result<Arrival<'a>> {
    let client = client(hub, name)?;
    let provider = &client.provider;

    let ticket = Ticket::<Trip>::open(hub, browser.id, sealed)?;
    let trip = &ticket.value;
    if trip.provider != name
        || !same_bytes(trip.binding.state.as_bytes(), callback.state.as_bytes())
    {
        return Err(problem!(InvalidRequest, "error-ticket"));
    }
    // RFC 9207.
    if callback
        .issuer
        .is_some_and(|issuer| issuer != provider.issuer)
    {
        return Err(client.refused("the callback names another issuer"));
    }
    let Some(code) = callback.code else {
        return Err(problem!(
            Forbidden,
            "error-sso-denied",
            name = provider.label.as_str()
        ));
    };

    let bucket = format!("sso return {}", visitor(browser.address));
    let limits = [Limit::new(hub, &bucket, FAILED_RETURNS_PER_ADDRESS)];
    let mut tx = hub.store.begin_vital().await?;
    throttle::spend_in(hub, &mut tx, &limits).await?;
    ticket.spend(hub, &mut tx).await?;
    tx.commit().await?;

    let identity = Box::pin(client.identify(hub, code, &trip.binding)).await?;
    provider.check_admits(&identity)?;

    let mut tx = hub.store.begin_vital().await?;
    throttle::refund(&mut tx, &limits).await?;
    tx.commit().await?;

    let Trip { purpose, next, .. } = ticket.value;
    Ok(Arrival {
        provider,
        identity,
        purpose,
        next,
    })
}
