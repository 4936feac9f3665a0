//! Finding the master key, checking it against the database, and replacing it.

mod file;
mod rotation;

use std::fs::{File, TryLockError};

pub use self::rotation::rotate;
use super::database::{prepare_folder, unwritable};
use crate::config::Config;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::vault::Vault;
use crate::store::Store;

/// Refuses a master key other than the one that the database is sealed under.
pub(super) async fn open(config: &Config, store: &Store) -> Result<Vault> {
    let mut stored_tag = store.read().master_key_tag().await?;
    let vault = match &config.master_key {
        Some(key) => Vault::new(key)
            .ok_or_else(|| Problem::internal("the master key is not base64 of 32 bytes"))?,
        None => from_folder(config, stored_tag.as_deref())?,
    };

    if stored_tag.is_none() {
        let mut tx = store.begin().await?;
        stored_tag = tx.offer_master_key_tag(&vault.check_tag()).await?;
        tx.commit().await?;
    }

    if stored_tag != Some(vault.check_tag()) {
        return Err(wrong_key(config));
    }

    match store.read().sealed_lineage().await? {
        Some(sealed) => vault.after(&sealed),
        None => Ok(vault),
    }
}

fn wrong_key(config: &Config) -> Problem {
    let path = config.data_dir.join(file::CURRENT);
    let tried = if config.master_key.is_some() {
        format!(
            "the setting MASTER_KEY or MASTER_KEY_FILE, which overrides {}",
            path.display()
        )
    } else {
        path.display().to_string()
    };

    Problem::internal(format!(
        "wrong master key: this database was not sealed under the one from {tried}. \
         Give every node and command the original, or the new one after a rotation. \
         A backup needs the key that was in use when it was made"
    ))
}

/// Makes a key only for a database without a `stored_tag`, since a new one would open nothing that
/// is already sealed.
fn from_folder(config: &Config, stored_tag: Option<&str>) -> Result<Vault> {
    let folder = &config.data_dir;

    // The data would outlive the container that holds its only key.
    if stored_tag.is_none() && config.database_url.is_some() && !config.has_own_data_dir {
        return Err(Problem::internal(
            "a new PostgreSQL database needs a master key that you keep. Make one with `elektrohub master-key generate`, \
             and give it as ELEKTROHUB_MASTER_KEY; or set DATA_DIR to a folder that lasts",
        ));
    }
    // A rotation was stopped just after its commit.
    if file::read(&folder.join(file::PENDING))
        .is_ok_and(|pending| Some(&*pending.check_tag()) == stored_tag)
    {
        file::adopt_pending(folder).map_err(|error| unwritable(folder, &error))?;
    }

    let path = folder.join(file::CURRENT);
    if !path.exists() {
        if stored_tag.is_some() {
            return Err(Problem::internal(format!(
                "this database was sealed under a master key, \
                 but ELEKTROHUB_MASTER_KEY is not set and {} is missing",
                path.display()
            )));
        }

        prepare_folder(folder)?;
        file::create(folder, &path).map_err(|error| unwritable(folder, &error))?;
    }

    file::read(&path)
}

/// A lock on an SQLite database's folder, which keeps a rotation, a restore or a copy apart from every other process.
/// It is not on the file, since closing that would drop SQLite's own locks.
pub(super) struct Sharing {
    _folder: Option<File>,
}

impl Sharing {
    fn folder(config: &Config) -> Option<File> {
        let file = config
            .database_url
            .is_none()
            .then_some(&config.sqlite_path)?;
        let file = file
            .canonicalize()
            .or_else(|_| std::path::absolute(file))
            .ok()?;

        File::open(file.parent()?).ok()
    }

    /// A file system without locks still serves. Only those three refuse it.
    pub fn with_others(config: &Config) -> Result<Self> {
        let folder = Self::folder(config);
        if let Some(Err(TryLockError::WouldBlock)) = folder.as_ref().map(File::try_lock_shared) {
            return Err(Problem::internal(
                "the database is being restored, copied or put under a new master key; try again when that is done",
            ));
        }

        Ok(Self { _folder: folder })
    }

    pub fn alone(config: &Config) -> Result<Self> {
        let folder = Self::folder(config);

        match folder.as_ref().map(File::try_lock) {
            Some(Ok(())) => Ok(Self { _folder: folder }),
            None if config.database_url.is_some() => Ok(Self { _folder: None }),
            Some(Err(TryLockError::WouldBlock)) => Err(still_in_use()),
            _ => Err(Problem::internal(
                "cannot lock the database's folder, so a running hub would go unnoticed",
            )),
        }
    }
}

fn still_in_use() -> Problem {
    Problem::internal(
        "another process is using this database, and this command needs it alone. \
         Stop every node and try again. On PostgreSQL, also end the same user's other connections, \
         such as a pooler's or psql's",
    )
}
