//! Putting the database under a new master key.
//!
//! The new key is on disk first, and then one transaction changes everything. So wherever the process is
//! killed, one of the two keys opens all of the database.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{Sharing, file, still_in_use};
use crate::config::Config;
use crate::model::access::revocation::Subject;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::SecretHash;
use crate::model::common::vault::Vault;
use crate::service::database::{check_in_service, location, require_existing, unwritable};
use crate::store::common::master_key::{Content, KEYED_COLUMNS, KeyedColumn, erase_old_pages};
use crate::store::{Store, StoreError, Transaction};

/// The connections of a node that has just stopped take a moment to go.
const ATTEMPTS_TO_BE_ALONE: usize = 10;
const PAUSE_BETWEEN_ATTEMPTS: Duration = Duration::from_millis(200);

pub struct Rotated {
    pub key_file: PathBuf,
    /// Where the old key is kept, if it was in the data folder.
    pub old_key_file: Option<PathBuf>,
    /// How many stored values were sealed or hashed again.
    pub values: usize,
    /// An earlier run had put the database under this key.
    pub was_done_before: bool,
}

/// `new_key_file` is for a key that comes from the settings. It is made unless it exists.
pub async fn rotate(config: &Config, new_key_file: Option<PathBuf>) -> Result<Rotated> {
    let mut key_file = place_of_new_key(config, new_key_file)?;
    require_existing(config)?;
    check_in_service(config)?;

    let _alone = Sharing::alone(config)?;

    let store = Store::connect(&location(config), 1).await?;
    require_this_release(&store).await?;

    // An earlier run has committed, and may have been stopped before the rest.
    let stored_tag = store.read().master_key_tag().await?;
    let is_present = |vault: Vault| Some(vault.check_tag()) == stored_tag;
    if let Some(configured) = &config.master_key
        && file::read(&key_file).is_ok_and(is_present)
    {
        erase_traces(config, &key_file)?;

        // The settings have moved to that key, so whoever asks now wants another.
        if Vault::new(configured).is_some_and(is_present) {
            return Err(Problem::internal(format!(
                "{} holds the present key, so nothing was rotated; name a new file",
                key_file.display()
            )));
        }

        return Ok(Rotated {
            key_file,
            old_key_file: None,
            values: 0,
            was_done_before: true,
        });
    }

    let old = super::open(config, &store).await?;
    let mut tx = begin_alone(config, &store).await?;

    let new = new_key(&key_file)?;
    if old.descends_from(&new) {
        return Err(Problem::internal(format!(
            "{} holds a key that this database has had before",
            key_file.display()
        )));
    }

    let mut values = 0;
    for column in KEYED_COLUMNS {
        values += convert(&mut tx, column, &old, &new).await?;
    }

    // Only now, so that a damaged value does not leave the present key under the name of an old one.
    let mut old_key_file = None;
    if config.master_key.is_none() {
        file::make_durable(&config.data_dir.join(file::CURRENT))?;
        let kept = file::prepare_to_replace(&config.data_dir, &old);
        old_key_file = Some(kept.map_err(|error| unwritable(&config.data_dir, &error))?);
    }

    tx.replace_master_key(&new.check_tag(), &new.seal_lineage_of(&old))
        .await?;
    tx.log_revocation(&[Subject::MasterKey]).await?;
    tx.commit().await?;

    if config.master_key.is_none() {
        file::adopt_pending(&config.data_dir)
            .map_err(|error| unwritable(&config.data_dir, &error))?;
        key_file = config.data_dir.join(file::CURRENT);
    }
    erase_traces(config, &key_file)?;

    Ok(Rotated {
        key_file,
        old_key_file,
        values,
        was_done_before: false,
    })
}

/// A node of an earlier release takes no lock, and its database has not been migrated.
async fn require_this_release(store: &Store) -> Result<()> {
    match store.is_migrated().await {
        Ok(true) => Ok(()),
        Ok(false) => Err(Problem::internal(
            "the database is from another release; upgrade every node before a rotation",
        )),
        Err(StoreError::Failed(cause)) => Err(Problem::internal(format!(
            "found no hub in this database ({cause}). \
             Name the hub's with --data-dir, --database-url or --config"
        ))),
        Err(outage) => Err(outage.into()),
    }
}

fn erase_traces(config: &Config, key_file: &Path) -> Result<()> {
    if config.database_url.is_some() {
        return Ok(());
    }

    erase_old_pages(&config.sqlite_path).map_err(|error| {
        Problem::internal(format!(
            "the database is now under the key in {}, but its free pages could not be erased: {error}. \
             Run the command again",
            key_file.display()
        ))
    })
}

fn place_of_new_key(config: &Config, named: Option<PathBuf>) -> Result<PathBuf> {
    match (&config.master_key, named) {
        (None, None) => Ok(config.data_dir.join(file::PENDING)),
        (Some(_), Some(path)) => std::path::absolute(path).map_err(Problem::internal),
        (Some(_), None) => Err(Problem::internal(
            "the master key comes from the settings, so say where the new one goes, with --new-key-file",
        )),
        (None, Some(_)) if !config.data_dir.join(file::CURRENT).exists() => Err(Problem::internal(
            "the present master key is missing; set ELEKTROHUB_MASTER_KEY or ELEKTROHUB_MASTER_KEY_FILE to it",
        )),
        (None, Some(_)) => Err(Problem::internal(
            "the master key is in the data folder and is replaced there, so leave out --new-key-file",
        )),
    }
}

fn new_key(path: &Path) -> Result<Vault> {
    if !path.exists() {
        file::create(path.parent().unwrap_or(Path::new(".")), path).map_err(|error| {
            Problem::internal(format!("cannot write {}: {error}", path.display()))
        })?;
    }

    file::make_durable(path)?;
    file::read(path)
}

async fn begin_alone(config: &Config, store: &Store) -> Result<Transaction> {
    for _ in 0..ATTEMPTS_TO_BE_ALONE {
        let mut tx = store.begin().await?;
        if config.database_url.is_none() || tx.shut_out_other_nodes().await? == 0 {
            return Ok(tx);
        }

        drop(tx);
        tokio::time::sleep(PAUSE_BETWEEN_ATTEMPTS).await;
    }

    Err(still_in_use())
}

/// It gives the number of values.
async fn convert(
    tx: &mut Transaction,
    column: &KeyedColumn,
    old: &Vault,
    new: &Vault,
) -> Result<usize> {
    let damaged = |key: &str| {
        Problem::internal(format!(
            "the value of {}.{} for {key} was not made with the present key, \
             so nothing was changed and that key still applies",
            column.table, column.name
        ))
    };
    let mut after = String::new();
    let mut count = 0;

    loop {
        let stored = tx.keyed_values(column, &after).await?;
        let Some(last) = stored.last() else {
            return Ok(count);
        };
        after.clone_from(&last.key);
        count += stored.len();

        for row in &stored {
            let converted = match column.content {
                Content::Sealed(_) => old
                    .open(&row.owner, &row.value)
                    .ok()
                    .map(|plain| new.seal(&row.owner, &plain)),
                Content::Hashed => {
                    SecretHash::from_hex(&row.value).map(|hash| new.rehash(hash).to_hex())
                }
            };
            tx.replace_keyed_value(column, row, &converted.ok_or_else(|| damaged(&row.key))?)
                .await?;
        }
    }
}
