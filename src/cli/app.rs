use clap::Subcommand;
use serde_json::{Value, json};

use super::account::{Owner, Owners};
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::identity::actor::Actor;
use crate::model::oauth::app::ClientType;
use crate::service::Hub;
use crate::service::oauth::registration::{self, AppSettings, Registered};

const CLIENT_CREDENTIALS: &str = "client_credentials";
const DEVICE_CODE: &str = "device_code";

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
            let (allow_client_credentials, allow_device) =
                (allows(CLIENT_CREDENTIALS), allows(DEVICE_CODE));
            let settings = AppSettings {
                name,
                redirect_uris: redirect_uri,
                rotate_refresh,
                allow_client_credentials,
                allow_device,
            };
            let client_type = if public {
                ClientType::Public
            } else {
                ClientType::Confidential
            };
            let Registered { app, secret } = registration::create(
                hub,
                &Actor::COMMAND_LINE,
                &owner.id(hub).await?,
                &settings,
                client_type,
            )
            .await?;
            Ok(json!({ "client_id": app.id, "client_secret": secret.as_ref().map(Secret::expose) }))
        }
        Command::List(owners) => {
            let mut all = Vec::new();
            for account_id in owners.ids(hub).await? {
                for app in registration::list(hub, &account_id).await? {
                    let grants = [
                        app.own_grant_id.is_some().then_some(CLIENT_CREDENTIALS),
                        app.allow_device.then_some(DEVICE_CODE),
                    ];
                    all.push(json!({
                        "client_id": app.id, "account": app.account_id, "name": app.name, "redirect_uris": app.redirect_uris,
                        "public": app.is_public(), "rotate_refresh": app.rotates_refresh(),
                        "allowed_grants": grants.into_iter().flatten().collect::<Vec<_>>(), "created_at": app.created_at,
                    }));
                }
            }
            Ok(all.into())
        }
    }
}
