//! The master key as a file.

use std::io::{ErrorKind, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use crate::model::common::problem::{Problem, Result};
use crate::model::common::text::decode_text;
use crate::model::common::vault::Vault;

pub(super) const CURRENT: &str = "master.key";
/// The new key of a rotation, until the database is known to be under it.
pub(super) const PENDING: &str = "master.key.new";

pub(super) fn read(path: &Path) -> Result<Vault> {
    let bytes = std::fs::read(path).map_err(|error| {
        Problem::internal(format!(
            "cannot read the master key {}: {error}",
            path.display()
        ))
    })?;

    Vault::new(&decode_text(&bytes).unwrap_or_default().into()).ok_or_else(|| {
        Problem::internal(format!(
            "the master key in {} is not base64 of 32 bytes",
            path.display()
        ))
    })
}

/// The file appears whole or not at all, and of two processes that start together one wins.
pub(super) fn create(folder: &Path, path: &Path) -> std::io::Result<()> {
    // First, since the error of a temporary file would name a path that nobody chose.
    let folder_handle = std::fs::File::open(folder)?;

    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    writeln!(file, "{}", Vault::generate_master_key().expose())?;
    file.as_file().sync_all()?;

    match file.persist_noclobber(path) {
        Err(failure) if failure.error.kind() != ErrorKind::AlreadyExists => Err(failure.error),
        // Whoever won, the new name is durable only once its folder is.
        _ => folder_handle.sync_all(),
    }
}

/// Makes the pending key the current one, unless another process just has.
pub(super) fn adopt_pending(folder: &Path) -> std::io::Result<()> {
    match std::fs::rename(folder.join(PENDING), folder.join(CURRENT)) {
        Err(error) if error.kind() != ErrorKind::NotFound => Err(error),
        _ => std::fs::File::open(folder)?.sync_all(),
    }
}

/// Refuses a pipe or a link, and makes sure that the key is on the disk.
pub(super) fn make_durable(path: &Path) -> Result<()> {
    let syncing = || {
        if !path.symlink_metadata()?.is_file() {
            return Err(std::io::Error::other("it is not a plain file"));
        }
        std::fs::File::open(path)?.sync_all()?;
        std::fs::File::open(path.parent().unwrap_or(Path::new(".")))?.sync_all()
    };

    syncing().map_err(|error| {
        Problem::internal(format!(
            "cannot rely on {} to keep a key: {error}",
            path.display()
        ))
    })
}

/// Gives the current key a second name, since backups need it, and gives the pending one its owner.
pub(super) fn prepare_to_replace(folder: &Path, current: &Vault) -> std::io::Result<PathBuf> {
    let kept = folder.join(format!("{CURRENT}.old-{}", &current.check_tag()[..8]));
    match std::fs::hard_link(folder.join(CURRENT), &kept) {
        Err(error) if error.kind() != ErrorKind::AlreadyExists => return Err(error),
        _ => {}
    }

    let owner = kept.metadata()?;
    std::os::unix::fs::chown(folder.join(PENDING), Some(owner.uid()), None)?;
    std::fs::File::open(folder)?.sync_all()?;

    Ok(kept)
}
