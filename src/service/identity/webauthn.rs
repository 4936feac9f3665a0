//! The two WebAuthn ceremonies, through webauthn-rs. Both make the device verify its user.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use webauthn_rs::prelude::{
    DiscoverableAuthentication, Passkey as Credential, PasskeyRegistration, PublicKeyCredential,
    RegisterPublicKeyCredential, Url, Uuid, Webauthn, WebauthnBuilder,
};

use super::tickets::{Carried, Ticket};
use crate::model::common::ids::{UserId, new_id};
use crate::model::common::json;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::SecretHash;
use crate::model::identity::passkey::{self, Passkey};
use crate::model::identity::user::User;
use crate::runtime::bulk::blocking;
use crate::service::Hub;

const MAX_ANSWER_BYTES: usize = 16 << 10;

/// What a page's script needs in order to ask the device.
#[derive(Serialize)]
pub struct Challenge {
    options: Value,
    ticket: String,
}

/// What the script sends back.
#[derive(Clone, Copy)]
pub struct Answer<'a> {
    pub browser_id: &'a str,
    pub ticket: &'a str,
    /// The device's reply, as JSON.
    pub credential: &'a str,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Registration {
    user_id: UserId,
    state: PasskeyRegistration,
}

impl Carried for Registration {
    const KIND: &str = "passkey registration";
}

impl Carried for DiscoverableAuthentication {
    const KIND: &str = "passkey";
}

fn relying_party(hub: &Hub) -> Result<Webauthn> {
    let host = passkey::host_of(&hub.config.auth_url)?;
    let origin = Url::parse(&hub.config.auth_url).map_err(Problem::internal)?;

    WebauthnBuilder::new(&host, &origin)
        .and_then(|builder| builder.rp_name(&hub.config.brand.name).build())
        .map_err(Problem::internal)
}

/// What a device knows the user by.
fn handle_of(user_id: &UserId) -> Uuid {
    let mut bytes = [0; 16];
    bytes.copy_from_slice(&SecretHash::of(user_id.as_str()).as_bytes()[..16]);
    Uuid::from_bytes(bytes)
}

pub(super) fn refused() -> Problem {
    problem!(InvalidRequest, "error-passkey-refused")
}

fn parse<T: serde::de::DeserializeOwned>(answer: Answer<'_>) -> Result<T> {
    if answer.credential.len() > MAX_ANSWER_BYTES {
        return Err(refused());
    }
    serde_json::from_str(answer.credential).map_err(|_| refused())
}

fn credential_of(passkey: &Passkey) -> Result<Credential> {
    serde_json::from_str(&passkey.credential).map_err(Problem::internal)
}

/// A device that holds one of the `existing` passkeys will make no second one.
pub(super) fn begin_registration(
    hub: &Hub,
    browser_id: &str,
    user: &User,
    existing: &[Passkey],
) -> Result<Challenge> {
    let mut excluded = Vec::new();
    for passkey in existing {
        excluded.push(credential_of(passkey)?.cred_id().clone());
    }

    let (request, state) = relying_party(hub)?
        .start_passkey_registration(
            handle_of(&user.id),
            &user.email,
            &user.email,
            Some(excluded),
        )
        .map_err(Problem::internal)?;

    // Signing in asks for no address, so the device itself must remember the passkey.
    let mut options = json!(request.public_key);
    options["authenticatorSelection"]["residentKey"] = json!("required");
    options["authenticatorSelection"]["requireResidentKey"] = json!(true);

    let registration = Registration {
        user_id: user.id.clone(),
        state,
    };
    Ok(Challenge {
        options,
        ticket: Ticket::seal(hub, browser_id, registration),
    })
}

/// The new passkey of the user for whom the ceremony was begun, and the ticket to spend on it.
pub(super) async fn finish_registration(
    hub: &Hub,
    answer: Answer<'_>,
    name: &str,
) -> Result<(Passkey, Ticket<Registration>)> {
    let party = relying_party(hub)?;
    let ticket = Ticket::<Registration>::open(hub, answer.browser_id, answer.ticket)?;
    let reply: RegisterPublicKeyCredential = parse(answer)?;

    let state = ticket.value.state.clone();
    let credential = blocking(move || {
        party
            .finish_passkey_registration(&reply, &state)
            .map_err(|_| refused())
    })
    .await?;

    let passkey = Passkey {
        id: new_id("passkey"),
        user_id: ticket.value.user_id.clone(),
        credential_hash: SecretHash::of(credential.cred_id()),
        host: passkey::host_of(&hub.config.auth_url)?,
        name: name.trim().to_owned(),
        credential: json::to_string(&credential),
        created_at: hub.clock.unique_now(),
        used_at: None,
    };
    Ok((passkey, ticket))
}

/// It names no user, and so tells a stranger nothing.
pub fn begin_authentication(hub: &Hub, browser_id: &str) -> Result<Challenge> {
    let (request, state) = relying_party(hub)?
        .start_discoverable_authentication()
        .map_err(Problem::internal)?;

    Ok(Challenge {
        options: json!(request.public_key),
        ticket: Ticket::seal(hub, browser_id, state),
    })
}

/// The passkey that signed, with its counter brought up to date, and the ticket to spend on it.
pub(super) async fn finish_authentication(
    hub: &Hub,
    answer: Answer<'_>,
) -> Result<(Passkey, Ticket<DiscoverableAuthentication>)> {
    let party = relying_party(hub)?;
    let ticket = Ticket::<DiscoverableAuthentication>::open(hub, answer.browser_id, answer.ticket)?;
    let reply: PublicKeyCredential = parse(answer)?;

    let (handle, credential_id) = party
        .identify_discoverable_authentication(&reply)
        .map_err(|_| refused())?;
    let mut passkey = match hub
        .store
        .read()
        .passkey(SecretHash::of(credential_id))
        .await?
    {
        Some(passkey) if handle_of(&passkey.user_id) == handle => passkey,
        _ => return Err(problem!(InvalidRequest, "error-passkey-unknown")),
    };

    let mut credential = credential_of(&passkey)?;
    let state = ticket.value.clone();
    passkey.credential = blocking(move || {
        let result = party
            .finish_discoverable_authentication_v2(&reply, state, &credential)
            .map_err(|_| refused())?;
        credential.update_credential(&result);
        Ok(json::to_string(&credential))
    })
    .await?;

    Ok((passkey, ticket))
}
