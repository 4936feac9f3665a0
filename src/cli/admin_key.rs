//! `admin-key`: the keys of the operator's API.

use clap::Subcommand;
use serde_json::{Value, json};

use crate::model::access::admin_key::{Access, AdminKey};
use crate::model::common::problem::Result;
use crate::model::identity::actor::Actor;
use crate::service::Hub;
use crate::service::access::admin_keys;

#[derive(Subcommand)]
pub enum Command {
    /// Create a key for /admin/v1. It can manage every account
    Create {
        /// What the key is for
        #[arg(long)]
        name: String,
        /// Let it change nothing
        #[arg(long)]
        read_only: bool,
        /// Accept it only from these addresses
        #[arg(long, value_name = "CIDR", num_args = 1..)]
        allow_ip: Vec<String>,
    },
    /// List the admin keys
    List,
    /// End an admin key. Once this returns, no node accepts it
    Revoke {
        /// The key's id
        id: String,
    },
}

pub async fn run(hub: &Hub, command: Command) -> Result<Value> {
    let actor = &Actor::COMMAND_LINE;

    match command {
        Command::Create {
            name,
            read_only,
            allow_ip,
        } => {
            let access = if read_only {
                Access::Read
            } else {
                Access::Write
            };
            let (key, secret) = admin_keys::create(hub, actor, &name, access, &allow_ip).await?;

            Ok(json!({ "id": key.id, "key": secret.expose() }))
        }
        Command::List => Ok(admin_keys::list(hub).await?.iter().map(view).collect()),
        Command::Revoke { id } => {
            admin_keys::revoke(hub, actor, &id).await?;
            Ok(json!({ "id": id }))
        }
    }
}

fn view(key: &AdminKey) -> Value {
    let allowed_ips: Vec<String> = key.allowed_ips.iter().map(ToString::to_string).collect();

    json!({
        "id": key.id,
        "name": key.name,
        "last_four": key.last_four,
        "read_only": key.access == Access::Read,
        "allowed_ips": allowed_ips,
        "created_at": key.created_at,
        "revoked_at": key.revoked_at,
    })
}
