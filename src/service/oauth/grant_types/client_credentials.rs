//! The client credentials grant (RFC 6749 §4.4): an app acts for the account that owns it.

use super::{Redeemer, Tokens, issue};
use crate::model::common::problem::Result;
use crate::model::oauth::permission::{Asked, Permission};
use crate::service::Hub;
use crate::service::oauth::{resources, scopes};

/// Does no I/O while the client is cached.
pub async fn redeem(hub: &Hub, redeemer: Redeemer<'_>, asked: Asked) -> Result<Tokens> {
    let client = redeemer.client;
    let (Some(grant_id), Some(owner)) = (&client.app.own_grant_id, &client.owner) else {
        return Err(problem!(
            UnauthorizedClient,
            "error-grant-not-allowed",
            grant = "client_credentials"
        ));
    };

    let audience = resources::named(hub, &asked.resources)?;
    let scopes = scopes::known(hub, &asked.scope)?;
    scopes::check_held(hub, owner, &scopes)?;

    let permission = Permission {
        scopes,
        audience,
        ..Permission::default()
    };
    issue(hub, redeemer, grant_id, &owner.id, &permission).await
}
