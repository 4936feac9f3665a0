//! `key`: managing API keys.

use clap::Subcommand;
use serde_json::{Value, json};

use super::account::{Owner, Owners};
use crate::model::access::key::KeyKind;
use crate::model::common::problem::Result;
use crate::model::identity::actor::Actor;
use crate::service::Hub;
use crate::service::access::keys::{self, NewKey};
use crate::service::key_revocation::{self, Roll};
use crate::service::views::KeyView;

#[derive(Subcommand)]
pub enum Command {
    /// Replace the secret or publishable key. Once this returns, no node accepts the old one
    Roll {
        #[command(flatten)]
        owner: Owner,
        #[arg(long, value_parser = ["secret", "publishable"])]
        kind: String,
        /// Keep the old key working this long, up to 7 days
        #[arg(long, value_name = "SECONDS", default_value_t = 0)]
        overlap: i64,
        /// Disable the webhooks that earlier keys created, in case a thief added one
        #[arg(long)]
        disable_webhooks: bool,
    },
    /// Create a restricted key
    Create {
        #[command(flatten)]
        owner: Owner,
        #[arg(long)]
        name: String,
        #[arg(long, required = true, num_args = 1..)]
        scope: Vec<String>,
        #[arg(long, value_name = "SECONDS")]
        expires_in: Option<i64>,
        #[arg(long, value_name = "CIDR", num_args = 1..)]
        allow_ip: Vec<String>,
        /// Requests a second
        #[arg(long, value_name = "N")]
        rate_limit: Option<i64>,
    },
    /// Revoke a restricted key, or cut a rolled key's overlap short
    Revoke { id: String },
    /// Set the origins that may use the publishable key; with none given, all may
    Origins {
        #[command(flatten)]
        owner: Owner,
        #[arg(long, value_name = "ORIGIN", num_args = 1..)]
        allow_origin: Vec<String>,
    },
    /// List keys
    List(Owners),
}

pub async fn run(hub: &Hub, command: Command) -> Result<Value> {
    let actor = &Actor::COMMAND_LINE;

    match command {
        Command::Roll {
            owner,
            kind,
            overlap,
            disable_webhooks,
        } => {
            let kind = KeyKind::parse(&kind).ok_or_else(|| invalid!("kind", "error-malformed"))?;
            let how = Roll {
                kind,
                overlap,
                replaces: None,
                disable_webhooks,
                reveal: None,
            };

            roll(hub, &owner.id(hub).await?, how).await
        }
        Command::Create {
            owner,
            name,
            scope,
            expires_in,
            allow_ip,
            rate_limit,
        } => {
            let new = NewKey {
                name,
                scopes: scope,
                expires_in,
                allowed_ips: allow_ip,
                rate_limit,
            };
            let (key, secret) =
                keys::create_restricted(hub, actor, &owner.id(hub).await?, new).await?;

            Ok(json!({ "id": key.id, "key": secret.expose() }))
        }
        Command::Revoke { id } => {
            let account_id = keys::account_of(hub, &id).await?;
            key_revocation::revoke(hub, actor, &account_id, &id).await?;
            Ok(json!({ "id": id }))
        }
        Command::Origins {
            owner,
            allow_origin,
        } => {
            let account_id = owner.id(hub).await?;
            let origins = keys::set_origins(hub, actor, &account_id, &allow_origin).await?;
            Ok(json!({ "allowed_origins": origins }))
        }
        Command::List(owners) => {
            let mut views = Vec::new();
            for account_id in owners.ids(hub).await? {
                let keys = keys::list(hub, &account_id).await?;
                views.extend(keys.into_iter().map(KeyView::new));
            }

            Ok(json!(views))
        }
    }
}

async fn roll(hub: &Hub, account_id: &str, how: Roll<'_>) -> Result<Value> {
    let webhooks_stay_on = !how.disable_webhooks;
    let rolled = key_revocation::roll(hub, &Actor::COMMAND_LINE, account_id, how).await?;

    if webhooks_stay_on && !rolled.webhooks.is_empty() {
        eprintln!(
            "Webhooks made with the old key are still on. If it leaked, disable them in the \
             dashboard, or roll again with --disable-webhooks."
        );
    }

    let webhooks: Vec<Value> = rolled
        .webhooks
        .iter()
        .map(|webhook| json!({ "id": webhook.id, "url": webhook.url }))
        .collect();
    Ok(json!({ "id": rolled.key.id, "key": rolled.secret.expose(), "webhooks": webhooks }))
}
