//! Opening the database with its master key, backing it up, and moving it.

use std::io::{ErrorKind, Write};
use std::os::unix::fs::DirBuilderExt;
use std::path::Path;

use data_encoding::HEXLOWER;

use crate::config::{Config, decode_text};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::Secret;
use crate::model::common::vault::Vault;
use crate::store::{self, Location, Store};

const OWNER_ONLY: u32 = 0o700;

pub(super) fn location(config: &Config) -> Location {
    match &config.postgres_url {
        Some(url) => Location::Postgres(url.clone()),
        None => Location::Sqlite(config.sqlite_path.clone()),
    }
}

/// Opens and migrates the database, and refuses a master key other than the one it was sealed
/// under.
pub(super) async fn open(config: &Config) -> Result<(Store, Vault)> {
    if config.postgres_url.is_none() {
        prepare_folder(&config.data_dir)?;
    }
    let store = Store::open(&location(config), config.database_pool).await?;

    if let Some(encoding) = store.narrow_encoding() {
        tracing::warn!(
            encoding,
            "the database is not in UTF-8, so text with other characters is refused; \
             move it to a UTF-8 one with pg_dump"
        );
    }

    let mut stored_tag = store.read().master_key_tag().await?;
    let vault = open_vault(config, stored_tag.as_deref())?;
    let tag = HEXLOWER.encode(&vault.sign("master key check", &[]));

    if stored_tag.is_none() {
        let mut tx = store.begin().await?;
        stored_tag = tx.offer_master_key_tag(&tag).await?;
        tx.commit().await?;
    }

    if stored_tag != Some(tag) {
        return Err(Problem::internal(
            "wrong master key: this database was sealed under another. \
             Give every node and command the original, \
             as ELEKTROHUB_MASTER_KEY or as master.key in the data folder",
        ));
    }

    Ok((store, vault))
}

/// Takes the master key from the settings, or else from the data folder.
fn open_vault(config: &Config, stored_tag: Option<&str>) -> Result<Vault> {
    let key_file = config.data_dir.join("master.key");
    let master_key = match &config.master_key {
        Some(key) => key.clone(),
        None => master_key_from_file(config, &key_file, stored_tag)?,
    };

    Vault::new(&master_key).ok_or_else(|| {
        Problem::internal(format!(
            "the master key in {} is not base64 of 32 bytes",
            key_file.display()
        ))
    })
}

/// Creates the folder if need be, and makes sure that it can be written to.
fn prepare_folder(folder: &Path) -> Result<()> {
    std::fs::DirBuilder::new()
        .recursive(true)
        .mode(OWNER_ONLY)
        .create(folder)
        .map_err(|error| unwritable(folder, &error))?;

    rustix::fs::access(folder, rustix::fs::Access::WRITE_OK)
        .map_err(|error| unwritable(folder, &error.into()))
}

fn unwritable(folder: &Path, error: &std::io::Error) -> Problem {
    Problem::internal(format!(
        "cannot write to the data folder {}: {error}. Choose another with --data-dir",
        folder.display()
    ))
}

/// Makes a key only for a database without a `stored_tag`, since a new one would open nothing that
/// is already sealed.
fn master_key_from_file(config: &Config, path: &Path, stored_tag: Option<&str>) -> Result<Secret> {
    if !path.exists() {
        if stored_tag.is_some() {
            return Err(Problem::internal(format!(
                "this database was sealed under a master key, \
                 but ELEKTROHUB_MASTER_KEY is not set and {} is missing",
                path.display()
            )));
        }

        prepare_folder(&config.data_dir)?;
        create_key_file(&config.data_dir, path)
            .map_err(|error| unwritable(&config.data_dir, &error))?;
    }

    let bytes = std::fs::read(path).map_err(|error| {
        Problem::internal(format!(
            "cannot read the master key {}: {error}",
            path.display()
        ))
    })?;

    Ok(decode_text(&bytes).unwrap_or_default().into())
}

/// The file appears whole or not at all, and of two processes that start together one wins.
fn create_key_file(folder: &Path, path: &Path) -> std::io::Result<()> {
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    writeln!(file, "{}", Vault::generate_master_key().expose())?;
    file.as_file().sync_all()?;

    match file.persist_noclobber(path) {
        Err(failure) if failure.error.kind() != ErrorKind::AlreadyExists => Err(failure.error),
        // Whoever won, the new name is durable only once its folder is.
        _ => std::fs::File::open(folder)?.sync_all(),
    }
}

fn existing_sqlite_file(config: &Config) -> Result<&Path> {
    if config.postgres_url.is_some() {
        return Err(Problem::internal(
            "this command reads SQLite, but DATABASE_URL is set; for PostgreSQL use pg_dump",
        ));
    }
    require_existing(config)?;

    Ok(&config.sqlite_path)
}

/// True only if the database is SQLite and its file is known not to exist.
pub fn is_missing(config: &Config) -> bool {
    config.postgres_url.is_none() && matches!(config.sqlite_path.try_exists(), Ok(false))
}

/// A command run in the wrong folder must not seem to have worked on the hub's data.
pub fn require_existing(config: &Config) -> Result<()> {
    if is_missing(config) {
        return Err(Problem::internal(format!(
            "there is no database at {}. \
             Name the hub's with --data-dir, --database-url or --config",
            config.sqlite_path.display()
        )));
    }
    Ok(())
}

/// Migrates nothing, so a new release can back up an old one's data before the upgrade.
pub fn back_up(config: &Config, target: &Path) -> Result<()> {
    Ok(store::back_up(existing_sqlite_file(config)?, target)?)
}

/// Copies SQLite into an empty PostgreSQL database. Returns the rows copied and verified, by table.
pub async fn copy_to_postgres(
    config: &Config,
    url: Secret,
    progress: impl FnMut(&str, i64, i64),
) -> Result<Vec<(String, i64)>> {
    let source = existing_sqlite_file(config)?;

    // Opening migrates, so that both sides have the same schema.
    Store::open(&location(config), 1).await?;
    let target = Store::open(&Location::Postgres(url), 1).await?;

    Ok(store::copy(source, &target, progress).await?)
}
