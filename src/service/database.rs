//! Opening the database with its master key, backing it up, and moving it.

use std::fs::File;
use std::os::unix::fs::DirBuilderExt;
use std::path::Path;

use super::master_key::{self, Sharing};
use crate::config::Config;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::Secret;
use crate::model::common::vault::Vault;
use crate::store::{self, Location, Store};

const OWNER_ONLY: u32 = 0o700;
/// A file in the data folder, once `db copy` has moved its database.
const MOVED: &str = "moved-to-postgres";

pub(super) fn location(config: &Config) -> Location {
    match &config.database_url {
        Some(url) => Location::Postgres(url.clone()),
        None => Location::Sqlite(config.sqlite_path.clone()),
    }
}

/// Opens and migrates the database, and refuses a master key other than the one it was sealed
/// under.
pub(super) async fn open(config: &Config) -> Result<(Store, Vault, Sharing)> {
    if config.database_url.is_none() {
        prepare_folder(&config.data_dir)?;
    }
    let sharing = Sharing::with_others(config)?;
    check_in_service(config)?;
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
    if !config.allow_lossy_failover && store.fails_over_with_loss().await? {
        return Err(Problem::internal(
            "DATABASE_URL names several hosts, but the primary waits for no standby, so a failover could bring \
             revoked keys back. Set synchronous_standby_names there, and leave synchronous_commit on. \
             To accept that risk, set ALLOW_LOSSY_FAILOVER=true",
        ));
    }

    Ok(())
}

/// Refuses an SQLite database that lacks revocations, or in which one would reach nobody.
pub(super) fn check_in_service(config: &Config) -> Result<()> {
    if config.database_url.is_some() {
        return Ok(());
    }
    let database = config.sqlite_path.display();

    let marker = config.data_dir.join(MOVED);
    if marker.exists() {
        return Err(Problem::internal(format!(
            "{database} was copied to PostgreSQL, so set DATABASE_URL. To go back to it, and lose what has changed \
             since the copy, delete {}",
            marker.display()
        )));
    }
    if store::restore::is_unopened_backup(&config.sqlite_path) {
        return Err(Problem::internal(format!(
            "{database} is a backup, in which the credentials that were revoked since it was made still work. \
             Put the database that it replaced back, and run `elektrohub restore FILE`; \
             or, if that one is lost, run `elektrohub restore {database} --revive`"
        )));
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

pub(super) fn require_sqlite(config: &Config) -> Result<()> {
    if config.database_url.is_some() {
        return Err(Problem::internal(
            "this command reads SQLite, but DATABASE_URL is set; for PostgreSQL use pg_dump",
        ));
    }
    Ok(())
}

fn existing_sqlite_file(config: &Config) -> Result<&Path> {
    require_sqlite(config)?;
    require_existing(config)?;

    Ok(&config.sqlite_path)
}

/// True only if the database is SQLite and its file is known not to exist.
pub fn is_missing(config: &Config) -> bool {
    config.database_url.is_none() && matches!(config.sqlite_path.try_exists(), Ok(false))
}

/// A command run in the wrong folder must not seem to have worked on the hub's data.
pub fn require_existing(config: &Config) -> Result<()> {
    if is_missing(config) {
        return Err(Problem::internal(format!(
            "there is no database at {}. \
             Name the hub's with --data-dir, --database-url or --config, or start a new hub once",
            config.sqlite_path.display()
        )));
    }
    Ok(())
}

/// [`require_existing`], and on PostgreSQL it refuses a database that no hub has set up.
pub async fn require_set_up(config: &Config) -> Result<()> {
    require_existing(config)?;

    if config.database_url.is_some()
        && !Store::connect(&location(config), 1)
            .await?
            .has_schema()
            .await?
    {
        return Err(Problem::internal(
            "the database that DATABASE_URL names holds no hub. Name the hub's, or start a new hub once",
        ));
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

    let _alone = Sharing::alone(config)?;
    check_in_service(config)?;

    // Opening migrates, so that both sides have the same schema.
    Store::open(&location(config), 1).await?;
    let target = Store::open(&Location::Postgres(url), 1).await?;

    // First, so that a kill just after the commit cannot leave both in service.
    let marker = config.data_dir.join(MOVED);
    let unwritable = |error| unwritable(&config.data_dir, &error);
    File::create(&marker)
        .and_then(|_| File::open(&config.data_dir)?.sync_all())
        .map_err(unwritable)?;

    let copied = store::copy(source, &target, progress).await;
    if copied.is_err() {
        std::fs::remove_file(marker).map_err(unwritable)?;
    }
    Ok(copied?)
}
