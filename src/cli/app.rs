//! `app`: registering and managing OAuth apps.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use serde_json::{Value, json};

use super::account::{Owner, Owners};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::Secret;
use crate::model::common::text::decode_text;
use crate::model::identity::actor::Actor;
use crate::model::oauth::app::{AppPolicy, CLIENT_CREDENTIALS, ClientType, DEVICE_CODE};
use crate::model::oauth::client_keys::ClientKeys;
use crate::service::Hub;
use crate::service::oauth::client_secrets::{self, Roll};
use crate::service::oauth::registration::{self, AppSettings, Registered};
use crate::service::oauth::self_registration;
use crate::service::views::AppView;

#[derive(Subcommand)]
pub enum Command {
    /// Register an OAuth app
    Create(NewApp),
    /// List OAuth apps
    List {
        #[command(flatten)]
        owners: Owners,
        /// Those that registered themselves instead
        #[arg(long, conflicts_with = "account")]
        self_registered: bool,
    },
    /// Replace an app's secret
    RollSecret {
        client_id: String,
        /// Keep the old secret working this long, up to 7 days
        #[arg(long, value_name = "SECONDS", default_value_t = 0)]
        overlap: i64,
    },
    /// Delete an app. Once this returns, no node accepts its tokens
    Delete { client_id: String },
}

#[derive(Args)]
pub struct NewApp {
    #[command(flatten)]
    owner: Owner,
    #[arg(long)]
    name: String,
    #[arg(long, value_name = "URI", num_args = 1..)]
    redirect_uri: Vec<String>,
    /// It cannot keep a secret, so it gets none and must use PKCE
    #[arg(long)]
    public: bool,
    /// Give a new refresh token at each use, as public apps always get
    #[arg(long)]
    rotate_refresh: bool,
    #[arg(long, value_parser = [CLIENT_CREDENTIALS, DEVICE_CODE], num_args = 1..)]
    allow_grant: Vec<String>,
    #[command(flatten)]
    policy: PolicyFlags,
}

#[derive(Args)]
struct PolicyFlags {
    /// Where it may have a browser sent after signing out
    #[arg(long, value_name = "URI", num_args = 1..)]
    logout_uri: Vec<String>,
    /// Refuse authorization requests that it has not pushed
    #[arg(long)]
    require_par: bool,
    /// Give it only tokens that are bound to a key
    #[arg(long)]
    require_dpop: bool,
    /// Its public keys, as a JWK Set. It then authenticates with them and gets no secret
    #[arg(long, value_name = "FILE", conflicts_with = "jwks_uri")]
    jwks_file: Option<PathBuf>,
    /// The https address of that set instead
    #[arg(long, value_name = "URL")]
    jwks_uri: Option<String>,
}

impl PolicyFlags {
    fn read(self) -> Result<AppPolicy> {
        let keys = match (&self.jwks_file, &self.jwks_uri) {
            (Some(path), _) => Some(read_keys(path)?),
            (None, Some(address)) => Some(ClientKeys::at(address)?),
            (None, None) => None,
        };

        Ok(AppPolicy {
            logout_uris: self.logout_uri,
            require_par: self.require_par,
            require_dpop: self.require_dpop,
            keys,
        })
    }
}

fn read_keys(path: &Path) -> Result<ClientKeys> {
    let unreadable =
        |cause: &dyn Display| Problem::internal(format!("cannot read {}: {cause}", path.display()));

    let bytes = std::fs::read(path).map_err(|error| unreadable(&error))?;
    let text = decode_text(&bytes).ok_or_else(|| unreadable(&"it is not UTF-8 text"))?;
    ClientKeys::parse(&text)
}

pub async fn run(hub: &Hub, command: Command) -> Result<Value> {
    match command {
        Command::Create(new) => create(hub, new).await,
        Command::List {
            self_registered: true,
            ..
        } => {
            let apps = self_registration::list(hub).await?;
            Ok(json!(
                apps.into_iter().map(AppView::new).collect::<Vec<_>>()
            ))
        }
        Command::List { owners, .. } => {
            let mut views = Vec::new();
            for account_id in owners.ids(hub).await? {
                let apps = registration::list(hub, &account_id).await?;
                views.extend(apps.into_iter().map(AppView::new));
            }

            Ok(json!(views))
        }
        Command::RollSecret { client_id, overlap } => {
            let app = registration::get_any(hub, &client_id).await?.app;
            let Some(owner) = &app.account_id else {
                return Err(problem!(InvalidRequest, "error-registration-roll"));
            };

            let roll = Roll {
                version: &app.secret_version(),
                overlap,
                reveal: None,
            };
            let secret =
                client_secrets::roll(hub, &Actor::COMMAND_LINE, owner, &app.id, roll).await?;

            Ok(json!({ "client_id": client_id, "client_secret": secret.expose() }))
        }
        Command::Delete { client_id } => {
            let app = registration::get_any(hub, &client_id).await?.app;
            match &app.account_id {
                Some(owner) => {
                    registration::delete(hub, &Actor::COMMAND_LINE, owner, &app.id).await?;
                }
                None => self_registration::delete(hub, &Actor::COMMAND_LINE, &app.id).await?,
            }

            Ok(json!({ "client_id": client_id, "deleted": true }))
        }
    }
}

async fn create(hub: &Hub, new: NewApp) -> Result<Value> {
    let allows = |grant: &str| new.allow_grant.iter().any(|allowed| allowed == grant);
    let settings = AppSettings {
        name: new.name,
        redirect_uris: new.redirect_uri,
        rotate_refresh: new.rotate_refresh,
        allow_client_credentials: allows(CLIENT_CREDENTIALS),
        allow_device: allows(DEVICE_CODE),
    };
    let policy = new.policy.read()?;
    let client_type = if new.public {
        ClientType::Public
    } else {
        ClientType::Confidential
    };

    let account_id = new.owner.id(hub).await?;
    let actor = &Actor::COMMAND_LINE;
    let Registered { app, secret } =
        registration::create(hub, actor, &account_id, &settings, policy, client_type).await?;

    Ok(json!({
        "client_id": app.id,
        "client_secret": secret.as_ref().map(Secret::expose),
    }))
}
