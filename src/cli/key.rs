use clap::Subcommand;
use serde_json::{Value, json};

use super::account::{Owner, Owners};
use crate::model::access::key::KeyKind;
use crate::model::common::problem::Result;
use crate::model::identity::actor::Actor;
use crate::service::Hub;
use crate::service::access::keys::{self, Listed, NewKey};
use crate::service::key_revocation::{self, Roll};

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
    match command {
        Command::Roll {
            owner,
            kind,
            overlap,
            disable_webhooks,
        } => {
            let kind = KeyKind::parse(&kind).ok_or_else(|| invalid!("kind", "error-malformed"))?;
            let rolled = key_revocation::roll(
                hub,
                &Actor::COMMAND_LINE,
                &owner.id(hub).await?,
                Roll {
                    kind,
                    overlap,
                    replaces: None,
                    disable_webhooks,
                    reveal: None,
                },
            )
            .await?;
            let webhooks: Vec<Value> = rolled
                .webhooks
                .iter()
                .map(|webhook| json!({ "id": webhook.id, "url": webhook.url }))
                .collect();
            if !webhooks.is_empty() && !disable_webhooks {
                eprintln!(
                    "Webhooks made with the old key are still on. If it leaked, disable them in the dashboard, \
                     or roll again with --disable-webhooks."
                );
            }
            Ok(json!({ "id": rolled.key.id, "key": rolled.secret.expose(), "webhooks": webhooks }))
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
                keys::create_restricted(hub, &Actor::COMMAND_LINE, &owner.id(hub).await?, new)
                    .await?;
            Ok(json!({ "id": key.id, "key": secret.expose() }))
        }
        Command::Revoke { id } => key_revocation::revoke(
            hub,
            &Actor::COMMAND_LINE,
            &keys::account_of(hub, &id).await?,
            &id,
        )
        .await
        .map(|()| json!({ "id": id })),
        Command::Origins {
            owner,
            allow_origin,
        } => Ok(
            json!({ "allowed_origins": keys::set_origins(hub, &Actor::COMMAND_LINE, &owner.id(hub).await?, &allow_origin).await? }),
        ),
        Command::List(owners) => {
            let mut all = Vec::new();
            for account_id in owners.ids(hub).await? {
                all.extend(keys::list(hub, &account_id).await?.iter().map(describe));
            }
            Ok(all.into())
        }
    }
}

fn describe(
    Listed {
        key,
        status,
        activity,
    }: &Listed,
) -> Value {
    json!({
        "id": key.id, "account": key.account_id, "kind": key.kind, "name": key.name, "status": status,
        "last_four": key.last_four, "key": key.publishable_text, "scopes": key.scopes,
        "allowed_ips": key.allowed_ips.iter().map(ToString::to_string).collect::<Vec<_>>(),
        "allowed_origins": key.allowed_origins, "rate_limit": key.rate_limit, "created_at": key.created_at,
        "expires_at": key.expires_at.or(key.retires_at), "revoked_at": key.revoked_at,
        "last_used_at": activity.used_at, "last_tried_at": activity.tried_at,
    })
}
