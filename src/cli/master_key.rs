//! `master-key`: the key that seals the database's secrets.

use std::path::PathBuf;

use clap::Subcommand;
use serde_json::{Value, json};

use super::output::{self, Format};
use crate::config::Config;
use crate::model::common::problem::Result;
use crate::model::common::vault::Vault;
use crate::service::master_key;

#[derive(Subcommand)]
pub enum Command {
    /// Print a new key, for the setting MASTER_KEY
    #[expect(clippy::doc_markdown, reason = "it is the text of --help")]
    Generate,
    /// Put the database under a new key. Every node must be stopped
    Rotate {
        /// Where the new key goes if the present one is a setting. A key that is already there is used
        #[arg(long, value_name = "FILE")]
        new_key_file: Option<PathBuf>,
    },
}

/// Alone on its line, so that it can be sent to a file.
pub fn generate(format: Format) -> Result<()> {
    let key = Vault::generate_master_key();

    match format {
        Format::Json => output::print(&json!({ "key": key.expose() }), format),
        Format::Text => output::write(&format!("{}\n", key.expose())),
    }
}

pub async fn rotate(config: &Config, new_key_file: Option<PathBuf>) -> Result<Value> {
    let rotated = master_key::rotate(config, new_key_file).await?;

    if rotated.was_done_before {
        eprintln!("note: an earlier run has put the database under this key, so no other was made");
    }
    if rotated.old_key_file.is_some() {
        eprintln!("note: move the old key out of the data folder, and keep it for earlier backups");
    } else {
        eprintln!("note: keep the old key for earlier backups");
        eprintln!(
            "note: set ELEKTROHUB_MASTER_KEY_FILE to the new key, in place of the old setting"
        );
    }
    eprintln!("note: back the new key up, and give it to every node");

    Ok(json!({
        "key_file": rotated.key_file.display().to_string(),
        "old_key_file": rotated.old_key_file.map(|path| path.display().to_string()),
        "values": rotated.values,
    }))
}
