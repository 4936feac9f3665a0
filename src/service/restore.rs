//! Putting a backup in place of the SQLite database.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::database::{check_in_service, prepare_folder, require_sqlite, unwritable};
use super::master_key::{self, Sharing};
use crate::config::Config;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::Clock;
use crate::store::{Location, Store, restore};

/// What becomes of the access that has ended since the backup.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Revocations {
    CarryOver,
    Revive,
}

/// Returns where the database that it replaced is kept, if there was one.
pub async fn restore(
    config: &Config,
    backup: &Path,
    revocations: Revocations,
) -> Result<Option<PathBuf>> {
    require_sqlite(config)?;
    let folder = &config.data_dir;
    if revocations == Revocations::CarryOver && !config.sqlite_path.exists() {
        return Err(Problem::internal(format!(
            "there is no database at {} to carry the revocations since the backup over from. Name the hub's with \
             --data-dir or --config. If it is lost, add --revive; every credential that was revoked since the backup \
             then works again",
            config.sqlite_path.display()
        )));
    }

    prepare_folder(folder)?;
    let _alone = Sharing::alone(config)?;

    // In a folder of its own, so that its log files go with it if anything fails.
    let workshop = tempfile::tempdir_in(folder).map_err(|error| unwritable(folder, &error))?;
    let restored = workshop.path().join("restored.db");
    restore::unpack(backup, &restored)?;
    migrated(&restored).await?;

    if revocations == Revocations::CarryOver {
        carry_over(config, &restored).await.map_err(|cause| {
            Problem::internal(format!(
                "the revocations since the backup cannot be carried over from {}: {cause}. To restore without them, \
                 add --revive; every credential that was revoked since the backup then works again",
                config.sqlite_path.display()
            ))
        })?;
    }

    // Now, since nothing has been replaced yet.
    master_key::open(config, &migrated(&restored).await?).await?;

    put_in_place(&restored, config).map_err(|error| unwritable(folder, &error))
}

async fn migrated(file: &Path) -> Result<Store> {
    Ok(Store::open(&Location::Sqlite(file.to_owned()), 1).await?)
}

async fn carry_over(config: &Config, restored: &Path) -> Result<()> {
    let present = &config.sqlite_path;
    if restore::is_unopened_backup(present) {
        return Err(Problem::internal("it is a backup itself"));
    }
    check_in_service(config)?;

    migrated(present).await?;
    Ok(restore::carry_over(restored, present)?)
}

/// At every moment one of the two databases is in place, or a start would make an empty one.
fn put_in_place(restored: &Path, config: &Config) -> io::Result<Option<PathBuf>> {
    let present = &config.sqlite_path;
    let with_suffix =
        |path: &Path, suffix: &str| PathBuf::from(format!("{}{suffix}", path.display()));

    // The hub must be able to open it, though root may be running this.
    let file = File::open(restored)?;
    std::os::unix::fs::fchown(&file, Some(config.data_dir.metadata()?.uid()), None)?;
    file.set_permissions(std::os::unix::fs::PermissionsExt::from_mode(0o600))?;
    file.sync_all()?;

    let mut replaced = None;
    if present.exists() {
        let kept = with_suffix(present, &format!(".replaced-{}", Clock::system().now().0));
        fs::hard_link(present, &kept)?;

        for log in ["-wal", "-shm"] {
            match fs::rename(with_suffix(present, log), with_suffix(&kept, log)) {
                Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
                _ => {}
            }
        }
        replaced = Some(kept);
    }

    fs::rename(restored, present)?;
    File::open(&config.data_dir)?.sync_all()?;
    Ok(replaced)
}
