//! Comparing an import's rows with each other and with the keys that the hub has had.

use std::collections::HashSet;

use super::Progress;
use crate::model::access::key_import::{Import, Row};
use crate::model::common::problem::Result;
use crate::model::common::secret::SecretHash;
use crate::store::Reader;

const ROWS_PER_READ: usize = 4096;

/// Refuses a key that is not its row's account's to have. Otherwise it returns the number of
/// duplicates, and leaves the new rows grouped by account.
pub async fn remove_duplicates(
    reader: &mut Reader,
    import: &mut Import,
    report: impl Fn(Progress),
) -> Result<usize> {
    let given = import.rows.len();
    remove_repeats(import)?;

    for admin_key in reader.admin_keys().await? {
        if let Some(index) = position_of(&import.rows, admin_key.hash) {
            return Err(import.rows[index].refuse_key(text!("error-import-admin-key")));
        }
    }

    let mut is_new = Vec::with_capacity(import.rows.len());
    for rows in import.rows.chunks(ROWS_PER_READ) {
        let known = known_among(reader, import, rows).await?;
        is_new.extend(rows.iter().map(|row| !known.contains(&row.hash)));
        report(Progress::Checking(is_new.len(), import.rows.len()));
    }

    let mut is_new = is_new.into_iter();
    import.rows.retain(|_row| is_new.next() == Some(true));
    import.group_by_account();

    Ok(given - import.rows.len())
}

/// Keeps the first row of each key, and leaves them in the order of their hashes.
fn remove_repeats(Import { rows, texts, .. }: &mut Import) -> Result<()> {
    rows.sort_unstable_by(|left, right| {
        (left.hash.as_bytes(), left.number).cmp(&(right.hash.as_bytes(), right.number))
    });

    for [first, second] in rows.array_windows() {
        if first.hash == second.hash && !texts.share_an_account(first, second) {
            return Err(second.refuse_key(text!("error-import-two-accounts", other = first.number)));
        }
    }

    rows.dedup_by_key(|row| row.hash);
    Ok(())
}

/// `rows` are in the order of their hashes.
fn position_of(rows: &[Row], hash: SecretHash) -> Option<usize> {
    rows.binary_search_by_key(&hash.as_bytes(), |row| row.hash.as_bytes())
        .ok()
}

async fn known_among(
    reader: &mut Reader,
    import: &Import,
    rows: &[Row],
) -> Result<HashSet<SecretHash>> {
    let hashes: Vec<SecretHash> = rows.iter().map(|row| row.hash).collect();
    let mut known = HashSet::new();

    for holder in reader.key_holders(&hashes).await? {
        if !holder.is_deleted
            && let Some(index) = position_of(rows, holder.hash)
            && holder.external_id.as_deref() != Some(import.texts.external_id(&rows[index]))
        {
            return Err(rows[index].refuse_key(text!("error-import-held")));
        }
        known.insert(holder.hash);
    }

    // Second, since a purge moves keys from there to here.
    known.extend(reader.deleted_keys(&hashes).await?);
    Ok(known)
}

/// The rows are grouped by account.
pub async fn count_new_accounts(reader: &mut Reader, import: &Import) -> Result<usize> {
    let mut external_ids: Vec<&str> = import
        .rows
        .iter()
        .map(|row| import.texts.external_id(row))
        .collect();
    external_ids.dedup();

    let mut new = external_ids.len();
    for part in external_ids.chunks(ROWS_PER_READ) {
        new -= reader.accounts_with_external_ids(part).await?.len();
    }

    Ok(new)
}
