//! `signing-key`: the keys that sign access tokens.

use clap::Subcommand;
use serde_json::{Value, json};

use crate::model::common::problem::Result;
use crate::service::Hub;
use crate::service::access::signing_keys::{self, EarlierKeys};

#[derive(Subcommand)]
pub enum Command {
    /// Sign with a new key from now on. Live tokens keep working
    Rotate {
        /// For a leak: also refuse, at once, every token that an earlier key signed
        #[arg(long)]
        retire: bool,
    },
    /// List the signing keys
    List,
}

pub async fn run(hub: &Hub, command: Command) -> Result<Value> {
    match command {
        Command::Rotate { retire } => {
            let earlier = if retire {
                EarlierKeys::Retire
            } else {
                EarlierKeys::KeepVerifying
            };
            Ok(json!({ "kid": signing_keys::rotate(hub, earlier).await? }))
        }
        Command::List => {
            let keys = signing_keys::list(hub).await?;

            let described = keys.into_iter().map(|key| {
                json!({
                    "kid": key.kid,
                    "created_at": key.created_at,
                    "superseded_at": key.superseded_at,
                    "retired_at": key.retired_at,
                })
            });
            Ok(described.collect())
        }
    }
}
