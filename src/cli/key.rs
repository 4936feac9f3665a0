//! `key`: managing API keys.

use clap::{Args, Subcommand};
use serde_json::{Value, json};

use super::account::{Owner, Owners};
use super::key_import;
use crate::model::access::key::KeyKind;
use crate::model::common::ids::{AccountId, KeyId};
use crate::model::common::problem::Result;
use crate::model::identity::actor::Actor;
use crate::model::webhooks::webhook::WebhookStatus;
use crate::service::Hub;
use crate::service::access::key_settings::{Expiry, KeySettings, RateLimit};
use crate::service::access::keys;
use crate::service::identity::accounts;
use crate::service::key_revocation::{self, OldWebhooks, Roll};
use crate::service::views::KeyView;

#[derive(Subcommand)]
pub enum Command {
    /// Replace a key. Once this returns, no node accepts the old one
    Roll {
        /// The key's id. A secret or publishable key may be named by --account and --kind instead
        #[arg(required_unless_present = "account", conflicts_with_all = ["account", "kind"])]
        id: Option<KeyId>,
        /// The account's id or external id, or the e-mail address of the user who created it
        #[arg(long, value_name = "ID_OR_EMAIL", requires = "kind")]
        account: Option<String>,
        /// Which of the account's keys. One that it lacks is created
        #[arg(long, value_parser = ["secret", "publishable"], requires = "account")]
        kind: Option<String>,
        /// Keep the old key working this long, up to 7 days
        #[arg(long, value_name = "SECONDS", default_value_t = 0)]
        overlap: i64,
        /// Let the old key's webhooks go on sending. Without an overlap they are otherwise paused
        #[arg(long)]
        keep_webhooks: bool,
        /// Disable those webhooks instead, so that nothing more is queued for them
        #[arg(long)]
        disable_webhooks: bool,
    },
    /// Create a restricted key
    Create {
        #[command(flatten)]
        owner: Owner,
        /// What the key is for
        #[arg(long)]
        name: String,
        /// What it may do
        #[arg(long, required = true, num_args = 1..)]
        scope: Vec<String>,
        /// Let it expire after this long
        #[arg(long, value_name = "SECONDS")]
        expires_in: Option<i64>,
        /// Accept it only from these addresses
        #[arg(long, value_name = "CIDR", num_args = 1..)]
        allow_ip: Vec<String>,
        /// Requests a second
        #[arg(long, value_name = "N")]
        rate_limit: Option<i64>,
    },
    /// Change a restricted key. What is not named stays as it is
    Edit(Edit),
    /// Revoke a restricted key, or cut a rolled key's overlap short. Its webhooks are disabled or paused
    Revoke { id: KeyId },
    /// Set the origins that may use the publishable key; with none given, all may
    Origins {
        #[command(flatten)]
        owner: Owner,
        #[arg(long, value_name = "ORIGIN", num_args = 1..)]
        allow_origin: Vec<String>,
    },
    /// Take over keys that another system issued. They work as they are
    Import(key_import::Command),
    /// List keys
    List(Owners),
}

#[derive(Args)]
pub struct Edit {
    /// The key's id
    id: KeyId,
    /// What the key is for
    #[arg(long)]
    name: Option<String>,
    /// All that it may do from now on
    #[arg(long, num_args = 1..)]
    scope: Option<Vec<String>>,
    /// Let it expire this long from now
    #[arg(long, value_name = "SECONDS")]
    expires_in: Option<i64>,
    /// Let it never expire
    #[arg(long, conflicts_with = "expires_in")]
    no_expiry: bool,
    /// Accept it only from these addresses
    #[arg(long, value_name = "CIDR", num_args = 1..)]
    allow_ip: Option<Vec<String>>,
    /// Accept it from any address
    #[arg(long, conflicts_with = "allow_ip")]
    any_ip: bool,
    /// Requests a second
    #[arg(long, value_name = "N")]
    rate_limit: Option<i64>,
    /// Give it the hub's own rate limit
    #[arg(long, conflicts_with = "rate_limit")]
    default_rate_limit: bool,
}

impl Edit {
    fn settings(self) -> KeySettings {
        let mut settings = KeySettings {
            name: self.name,
            scopes: self.scope,
            expiry: self.expires_in.map(Expiry::In),
            allowed_ips: self.allow_ip,
            rate_limit: self.rate_limit.map(RateLimit::PerSecond),
        };

        if self.no_expiry {
            settings.expiry = Some(Expiry::Never);
        }
        if self.any_ip {
            settings.allowed_ips = Some(Vec::new());
        }
        if self.default_rate_limit {
            settings.rate_limit = Some(RateLimit::Default);
        }

        settings
    }
}

pub async fn run(hub: &Hub, command: Command) -> Result<Value> {
    let actor = &Actor::COMMAND_LINE;

    match command {
        Command::Roll {
            id,
            account,
            kind,
            overlap,
            keep_webhooks,
            disable_webhooks,
        } => {
            let (account_id, kind) = if let Some(id) = &id {
                let key = keys::by_id(hub, id).await?.key;
                (key.account_id, key.kind)
            } else {
                let kind = kind.as_deref().and_then(KeyKind::parse);
                let account_id = accounts::resolve(hub, &account.unwrap_or_default()).await?;
                (
                    account_id,
                    kind.ok_or_else(|| invalid!("kind", "error-malformed"))?,
                )
            };
            let how = Roll {
                kind,
                overlap,
                replaces: id.as_ref(),
                webhooks: OldWebhooks::asked(keep_webhooks, disable_webhooks)?,
                reveal: None,
            };

            roll(hub, &account_id, how).await
        }
        Command::Edit(edit) => {
            let id = edit.id.clone();
            let account_id = keys::account_of(hub, &id).await?;
            key_revocation::edit(hub, actor, &account_id, &id, &edit.settings()).await?;

            Ok(json!(KeyView::new(keys::by_id(hub, &id).await?)))
        }
        Command::Create {
            owner,
            name,
            scope,
            expires_in,
            allow_ip,
            rate_limit,
        } => {
            let settings = KeySettings {
                name: Some(name),
                scopes: Some(scope),
                expiry: expires_in.map(Expiry::In),
                allowed_ips: Some(allow_ip),
                rate_limit: Some(rate_limit.into()),
            };
            let (key, secret) =
                keys::create_restricted(hub, actor, &owner.id(hub).await?, &settings).await?;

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
        Command::Import(command) => key_import::run(hub, command).await,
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

async fn roll(hub: &Hub, account_id: &AccountId, how: Roll<'_>) -> Result<Value> {
    let rolled = key_revocation::roll(hub, &Actor::COMMAND_LINE, account_id, how).await?;

    if rolled
        .webhooks
        .iter()
        .any(|webhook| webhook.status == WebhookStatus::Paused)
    {
        eprintln!(
            "note: the old key's webhooks are paused, since a thief may have added one. \
             Their events wait until you keep or delete each, in the dashboard or through /v2/webhooks."
        );
    }

    let webhooks: Vec<Value> = rolled
        .webhooks
        .iter()
        .map(|webhook| json!({ "id": webhook.id, "url": webhook.url, "status": webhook.status }))
        .collect();
    Ok(json!({ "id": rolled.key.id, "key": rolled.secret.expose(), "webhooks": webhooks }))
}
