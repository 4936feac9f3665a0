//! Whole-database copies of SQLite: to a backup file, or into PostgreSQL.

use std::path::Path;

use tokio::sync::mpsc;

use crate::store::driver::sqlite;
use crate::store::rows::Value;
use crate::store::{Result, Script, Store, StoreError};

/// Filled by migrations, or meaningful only to the processes that ran on the old database.
const NOT_COPIED: &[&str] = &["schema_migrations", "revocation_counter", "revocations"];
const ROWS_PER_STEP: usize = 1024;

/// A consistent snapshot, even while a server writes. The file appears whole or not at all.
pub fn back_up(source: &Path, target: &Path) -> Result<()> {
    let failed = |error: std::io::Error| {
        StoreError::Failed(format!("cannot write {}: {error}", target.display()))
    };
    if target.exists() {
        return Err(StoreError::Failed(format!(
            "{} already exists; a backup never overwrites a file",
            target.display()
        )));
    }
    let folder = target
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let partial = tempfile::NamedTempFile::new_in(folder).map_err(failed)?;
    sqlite::connect(source)?.execute("VACUUM INTO ?1", [partial.path().to_string_lossy()])?;
    partial.as_file().sync_all().map_err(failed)?;
    partial
        .persist_noclobber(target)
        .map_err(|error| failed(error.error))?;
    std::fs::File::open(folder)
        .and_then(|folder| folder.sync_all())
        .map_err(failed)
}

struct SourceTable {
    name: String,
    columns: String,
    /// The tables that its foreign keys point to.
    parents: Vec<String>,
    rows: i64,
}

/// Copies one snapshot in one transaction, and commits only if every table's count matches.
/// `progress` hears the table, the rows done and the rows in all.
pub async fn copy(
    source: &Path,
    target: &Store,
    mut progress: impl FnMut(&str, i64, i64),
) -> Result<Vec<(String, i64)>> {
    let snapshot = sqlite::connect(source)?;
    snapshot.execute_batch("BEGIN")?;
    let tables = list_tables(&snapshot)?;
    let queries: Vec<String> = tables
        .iter()
        .map(|table| format!("SELECT {} FROM {}", table.columns, table.name))
        .collect();
    let (sender, mut chunks) = mpsc::channel(2);
    let reading = tokio::task::spawn_blocking(move || read_tables(&snapshot, &queries, &sender));

    let mut tx = target.begin().await?;
    tx.change_schema(Script::Shared(
        "SET LOCAL idle_in_transaction_session_timeout = 0",
    ))
    .await?;
    for table in &tables {
        if tx
            .count(
                &format!(
                    "SELECT COUNT(*) FROM (SELECT 1 FROM {} LIMIT 1) AS held",
                    table.name
                ),
                values![],
            )
            .await?
            > 0
        {
            return Err(StoreError::Failed(format!(
                "the target is not empty (table {}); copy into a new database",
                table.name
            )));
        }
    }
    let mut done = vec![0; tables.len()];
    while let Some((index, rows)) = chunks.recv().await {
        let table: &SourceTable = &tables[index];
        done[index] += i64::try_from(rows.len()).unwrap_or_default();
        tx.insert_all(
            &format!("INSERT INTO {} ({})", table.name, table.columns),
            "",
            rows,
        )
        .await?;
        progress(&table.name, done[index], table.rows);
    }
    reading
        .await
        .map_err(|error| StoreError::Failed(error.to_string()))??;
    for SourceTable { name, rows, .. } in &tables {
        // As a script, because counting a large table outlasts the time limit of a query.
        let verify = format!(
            "DO $$ BEGIN IF (SELECT COUNT(*) FROM {name}) <> {rows} THEN
             RAISE EXCEPTION 'table {name} does not hold the {rows} rows that were read; nothing was copied'; END IF; END $$"
        );
        tx.change_schema(Script::Shared(&verify)).await?;
    }
    tx.commit().await?;
    Ok(tables
        .into_iter()
        .map(|table| (table.name, table.rows))
        .collect())
}

/// The tables to copy, each after those that its foreign keys point to.
fn list_tables(snapshot: &rusqlite::Connection) -> Result<Vec<SourceTable>> {
    let sql = "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE 'sqlite%' ORDER BY rowid";
    let mut waiting = Vec::new();
    for name in first_column(snapshot, sql)? {
        if !NOT_COPIED.contains(&name.as_str()) {
            waiting.push(describe_table(snapshot, name)?);
        }
    }

    // The order of creation will not do: a table that a migration rebuilt is younger than its children.
    let mut ordered = Vec::new();
    while !waiting.is_empty() {
        let needs_another = |table: &SourceTable| {
            waiting
                .iter()
                .any(|other| other.name != table.name && table.parents.contains(&other.name))
        };
        let Some(ready) = waiting.iter().position(|table| !needs_another(table)) else {
            return Err(StoreError::Failed(
                "the tables refer to each other in a circle".into(),
            ));
        };

        ordered.push(waiting.remove(ready));
    }

    Ok(ordered)
}

fn describe_table(snapshot: &rusqlite::Connection, name: String) -> Result<SourceTable> {
    let columns = first_column(
        snapshot,
        &format!("SELECT name FROM pragma_table_info('{name}')"),
    )?;
    let parents = first_column(
        snapshot,
        &format!(r#"SELECT "table" FROM pragma_foreign_key_list('{name}')"#),
    )?;
    let rows = snapshot.query_row(&format!("SELECT COUNT(*) FROM {name}"), [], |row| {
        row.get(0)
    })?;

    Ok(SourceTable {
        name,
        columns: columns.join(", "),
        parents,
        rows,
    })
}

fn first_column(snapshot: &rusqlite::Connection, sql: &str) -> rusqlite::Result<Vec<String>> {
    snapshot
        .prepare(sql)?
        .query_map([], |row| row.get(0))?
        .collect()
}

fn read_tables(
    snapshot: &rusqlite::Connection,
    queries: &[String],
    sender: &mpsc::Sender<(usize, Vec<Vec<Value>>)>,
) -> Result<()> {
    for (index, query) in queries.iter().enumerate() {
        let mut statement = snapshot.prepare(query)?;
        let mut rows = statement.query_map([], sqlite::read_row)?.peekable();
        while rows.peek().is_some() {
            let chunk = rows
                .by_ref()
                .take(ROWS_PER_STEP)
                .collect::<rusqlite::Result<_>>()?;
            if sender.blocking_send((index, chunk)).is_err() {
                return Ok(());
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parent_is_copied_before_its_children_even_if_it_is_younger() {
        let database = rusqlite::Connection::open_in_memory().unwrap();
        let schema = "CREATE TABLE reveals (session TEXT REFERENCES sessions (id));
            CREATE TABLE sessions (id TEXT PRIMARY KEY, owner TEXT REFERENCES users (id));
            CREATE TABLE users (id TEXT PRIMARY KEY, invited_by TEXT REFERENCES users (id));";
        database.execute_batch(schema).unwrap();

        let tables = list_tables(&database).unwrap();

        let names: Vec<&str> = tables.iter().map(|table| table.name.as_str()).collect();
        assert_eq!(names, ["users", "sessions", "reveals"]);
    }
}
