//! Backups of SQLite: marking one, and making one fit to replace a database.

use std::path::Path;

use rusqlite::Connection;

use crate::store::driver::sqlite;
use crate::store::transfer::first_column;
use crate::store::{Result, StoreError};

/// A backup's `application_id`, which spells `EHbk`.
const BACKUP_MARK: i32 = 0x4548_626b;

/// The tables that go back in time. Every other says who may do what, and is taken from the database that is replaced,
/// so that a table which is added later revives nothing by being forgotten here.
const RESTORED: &str = "accounts streams discarded_streams records large_readings value_days unindexed_counters \
    day_summaries feed_batches feed_deletions imports import_parts monthly_usage daily_usage earlier_plans";

const CARRY_OVER: &str = "
    UPDATE main.accounts SET deleted = 1, disabled = 1, external_id = NULL;
    UPDATE main.accounts SET deleted = now.deleted, disabled = now.disabled, external_id = now.external_id,
        granted_scopes = now.granted_scopes, requires_second_factor = now.requires_second_factor
    FROM present.accounts AS now WHERE now.id = main.accounts.id;

    UPDATE main.streams SET private = 1 WHERE id NOT IN (SELECT id FROM present.streams WHERE private = 0);

    -- They would report writes that are undone.
    DELETE FROM main.idempotent_replies;

    -- Of the accounts that were made since the backup.
    DELETE FROM main.memberships WHERE account_id NOT IN (SELECT id FROM main.accounts);
    DELETE FROM main.security_events WHERE account_id IN (SELECT id FROM present.accounts EXCEPT SELECT id FROM main.accounts);
    DELETE FROM main.users WHERE own_account_id NOT IN (SELECT id FROM main.accounts)
        AND id NOT IN (SELECT user_id FROM main.memberships);
    UPDATE main.users SET own_account_id = NULL WHERE own_account_id NOT IN (SELECT id FROM main.accounts)";

/// The two share their history, and the present one has gone at least as far.
const IS_LATER_STATE: &str = "
    SELECT (SELECT latest FROM present.revocation_counter) >= (SELECT latest FROM main.revocation_counter)
    AND (EXISTS (SELECT 1 FROM main.signing_keys JOIN present.signing_keys USING (kid))
         OR EXISTS (SELECT 1 FROM main.accounts JOIN present.accounts USING (id)))";

pub(super) fn mark_as_backup(file: &Path) -> Result<()> {
    let script = format!("PRAGMA journal_mode = DELETE; PRAGMA application_id = {BACKUP_MARK}");
    Ok(sqlite::connect(file)?.execute_batch(&script)?)
}

/// Whether it is a backup that no hub has opened. Opening a database gives it a write-ahead log for good.
pub fn is_unopened_backup(file: &Path) -> bool {
    let sql = "SELECT application_id = ?1 AND journal_mode <> 'wal' FROM pragma_application_id, pragma_journal_mode";
    let asking = || sqlite::connect(file)?.query_row(sql, [BACKUP_MARK], |row| row.get(0));

    asking().unwrap_or(false)
}

/// Copies a backup into the empty file `target`, unless it is damaged or not the hub's.
pub fn unpack(backup: &Path, target: &Path) -> Result<()> {
    let copying = || {
        let source = sqlite::connect(backup)?;
        source.query_row("SELECT COUNT(*) FROM master_key_check", [], |_| Ok(()))?;
        source.execute("VACUUM INTO ?1", [target.to_string_lossy()])
    };

    match copying() {
        Ok(_) => Ok(()),
        Err(error) => Err(StoreError::Failed(format!(
            "{} cannot be restored: {error}",
            backup.display()
        ))),
    }
}

/// Gives the restored accounts the keys, members, apps and webhooks that they have in `present`. Both files are migrated.
pub fn carry_over(restored: &Path, present: &Path) -> Result<()> {
    let connection = sqlite::connect(restored)?;
    connection.execute("ATTACH ?1 AS present", [present.to_string_lossy()])?;
    connection.execute_batch("PRAGMA foreign_keys = OFF; PRAGMA secure_delete = ON; BEGIN")?;

    if !connection.query_row(IS_LATER_STATE, [], |row| row.get(0))? {
        return Err(StoreError::Failed(
            "it is older than the backup, or another hub's".into(),
        ));
    }

    let tables =
        "SELECT name FROM main.sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%'";
    for table in first_column(&connection, tables)? {
        if RESTORED.split_whitespace().all(|name| name != table) {
            let script = format!(
                "DELETE FROM main.{table}; INSERT INTO main.{table} SELECT * FROM present.{table}"
            );
            connection.execute_batch(&script)?;
        }
    }
    connection.execute_batch(CARRY_OVER)?;
    delete_orphans(&connection)?;

    Ok(connection.execute_batch("COMMIT")?)
}

/// Again and again, since an orphan may have children of its own.
fn delete_orphans(connection: &Connection) -> Result<()> {
    loop {
        let tables = first_column(
            connection,
            r#"SELECT DISTINCT "table" FROM pragma_foreign_key_check"#,
        )?;
        if tables.is_empty() {
            return Ok(());
        }

        for table in tables {
            connection.execute_batch(&format!(
                "DELETE FROM main.{table} WHERE rowid IN (SELECT orphans.rowid FROM pragma_foreign_key_check('{table}') AS orphans)"
            ))?;
        }
    }
}
