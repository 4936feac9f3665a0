//! `app`: registering and listing OAuth apps.

use clap::Subcommand;
use serde_json::{Value, json};

use super::account::{Owner, Owners};
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::identity::actor::Actor;
use crate::model::oauth::app::{CLIENT_CREDENTIALS, ClientType, DEVICE_CODE};
use crate::service::Hub;
use crate::service::oauth::registration::{self, AppSettings, Registered};
use crate::service::views::AppView;

#[derive(Subcommand)]
pub enum Command {
    /// Register an OAuth app
    Create {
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
    },
    /// List OAuth apps
    List(Owners),
}

pub async fn run(hub: &Hub, command: Command) -> Result<Value> {
    match command {
        Command::Create {
            owner,
            name,
            redirect_uri,
            public,
            rotate_refresh,
            allow_grant,
        } => {
            let allows = |grant: &str| allow_grant.iter().any(|allowed| allowed == grant);
            let settings = AppSettings {
                name,
                redirect_uris: redirect_uri,
                rotate_refresh,
                allow_client_credentials: allows(CLIENT_CREDENTIALS),
                allow_device: allows(DEVICE_CODE),
            };
            let client_type = if public {
                ClientType::Public
            } else {
                ClientType::Confidential
            };

            let account_id = owner.id(hub).await?;
            let actor = &Actor::COMMAND_LINE;
            let Registered { app, secret } =
                registration::create(hub, actor, &account_id, &settings, client_type).await?;

            Ok(json!({
                "client_id": app.id,
                "client_secret": secret.as_ref().map(Secret::expose),
            }))
        }
        Command::List(owners) => {
            let mut views = Vec::new();
            for account_id in owners.ids(hub).await? {
                let apps = registration::list(hub, &account_id).await?;
                views.extend(apps.into_iter().map(AppView::new));
            }

            Ok(json!(views))
        }
    }
}
