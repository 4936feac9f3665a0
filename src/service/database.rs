//! Opening the database with its master key, backing it up, and moving it.

use std::os::unix::fs::DirBuilderExt;
use std::path::Path;

use super::master_key::{self, Sharing};
use crate::config::Config;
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
pub(super) async fn open(config: &Config) -> Result<(Store, Vault, Sharing)> {
    if config.postgres_url.is_none() {
        prepare_folder(&config.data_dir)?;
    }
    let sharing = Sharing::with_others(config)?;
    let store = Store::open(&location(config), config.database_pool).await?;

    if let Some(encoding) = store.narrow_encoding() {
        tracing::warn!(
            encoding,
            "the database is not in UTF-8, so text with other characters is refused; \
             move it to a UTF-8 one with pg_dump"
        );
    }

    let vault = master_key::open(config, &store).await?;
    store.require_key_tag(vault.check_tag());

    Ok((store, vault, sharing))
}

/// For a server's start.
pub(super) async fn check_failover(config: &Config, store: &Store) -> Result<()> {
    if !config.options.allow_lossy_failover && store.fails_over_with_loss().await? {
        return Err(Problem::internal(
            "DATABASE_URL names several hosts, but the primary waits for no standby, so a failover could bring \
             revoked keys back. Set synchronous_standby_names there, and leave synchronous_commit on. \
             To accept that risk, set ALLOW_LOSSY_FAILOVER=true",
        ));
    }

    Ok(())
}

/// Creates the folder if need be, and makes sure that it can be written to.
pub(super) fn prepare_folder(folder: &Path) -> Result<()> {
    std::fs::DirBuilder::new()
        .recursive(true)
        .mode(OWNER_ONLY)
        .create(folder)
        .map_err(|error| unwritable(folder, &error))?;

    rustix::fs::access(folder, rustix::fs::Access::WRITE_OK)
        .map_err(|error| unwritable(folder, &error.into()))
}

pub(super) fn unwritable(folder: &Path, error: &std::io::Error) -> Problem {
    Problem::internal(format!(
        "cannot write to the data folder {}: {error}. Choose another with --data-dir",
        folder.display()
    ))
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
