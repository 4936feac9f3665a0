//! Whole-database copies of SQLite: to a backup file, or into PostgreSQL.

use std::path::Path;

use tokio::sync::mpsc;

use crate::store::driver::sqlite;
use crate::store::rows::Value;
use crate::store::{Result, Script, Store, StoreError, Transaction};

/// Filled by migrations, or meaningful only to the processes that ran on the old database.
const NOT_COPIED: &[&str] = &["schema_migrations", "revocation_counter", "revocations"];
const ROWS_PER_CHUNK: usize = 1024;
/// How far reading may run ahead of writing, which bounds the memory that a copy takes.
const QUEUED_CHUNKS: usize = 2;

/// A consistent snapshot, even while a server writes. The file appears whole or not at all.
pub fn back_up(source: &Path, target: &Path) -> Result<()> {
    if target.exists() {
        return Err(StoreError::Failed(format!(
            "{} already exists; a backup never overwrites a file",
            target.display()
        )));
    }

    let failed = |error: std::io::Error| {
        StoreError::Failed(format!("cannot write {}: {error}", target.display()))
    };
    let folder = match target.parent() {
        Some(folder) if !folder.as_os_str().is_empty() => folder,
        _ => Path::new("."),
    };

    let partial = tempfile::NamedTempFile::new_in(folder).map_err(failed)?;
    sqlite::connect(source)?.execute("VACUUM INTO ?1", [partial.path().to_string_lossy()])?;
    super::restore::mark_as_backup(partial.path())?;
    partial.as_file().sync_all().map_err(failed)?;

    partial
        .persist_noclobber(target)
        .map_err(|error| failed(error.error))?;

    // The new name is durable only once its folder is.
    let folder = std::fs::File::open(folder).map_err(failed)?;
    folder.sync_all().map_err(failed)
}

struct SourceTable {
    name: String,
    /// Their names, with commas between.
    columns: String,
    /// The tables that its foreign keys point to.
    parents: Vec<String>,
    rows: i64,
}

/// Some rows of one table, on their way from the reading thread.
struct Chunk {
    table_index: usize,
    rows: Vec<Vec<Value>>,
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
    let (sender, mut chunks) = mpsc::channel(QUEUED_CHUNKS);
    let reading = tokio::task::spawn_blocking(move || read_tables(&snapshot, &queries, &sender));

    let mut tx = target.begin().await?;
    let no_idle_timeout = "SET LOCAL idle_in_transaction_session_timeout = 0";
    tx.change_schema(Script::Shared(no_idle_timeout)).await?;
    for table in &tables {
        check_empty(&mut tx, table).await?;
    }

    let mut done = vec![0; tables.len()];
    while let Some(Chunk { table_index, rows }) = chunks.recv().await {
        let table = &tables[table_index];
        done[table_index] += i64::try_from(rows.len()).unwrap_or_default();

        let insert = format!("INSERT INTO {} ({})", table.name, table.columns);
        tx.insert_all(&insert, "", rows).await?;
        progress(&table.name, done[table_index], table.rows);
    }
    reading
        .await
        .map_err(|error| StoreError::Failed(error.to_string()))??;

    for table in &tables {
        check_row_count(&mut tx, table).await?;
    }
    tx.commit().await?;

    let counts = tables.into_iter().map(|table| (table.name, table.rows));
    Ok(counts.collect())
}

async fn check_empty(target: &mut Transaction, table: &SourceTable) -> Result<()> {
    let name = &table.name;
    let sql = format!("SELECT COUNT(*) FROM (SELECT 1 FROM {name} LIMIT 1) AS held");

    if target.count(&sql, values![]).await? > 0 {
        return Err(StoreError::Failed(format!(
            "the target is not empty (table {name}); copy into a new database"
        )));
    }

    Ok(())
}

/// Runs as a script, because counting a large table outlasts the time limit of a query.
async fn check_row_count(target: &mut Transaction, table: &SourceTable) -> Result<()> {
    let SourceTable { name, rows, .. } = table;
    let script = format!(
        "DO $$ BEGIN
           IF (SELECT COUNT(*) FROM {name}) <> {rows} THEN
             RAISE EXCEPTION
               'table {name} does not hold the {rows} rows that were read; nothing was copied';
           END IF;
         END $$"
    );

    target.change_schema(Script::Shared(&script)).await
}

/// The tables to copy, each after those that its foreign keys point to.
fn list_tables(snapshot: &rusqlite::Connection) -> Result<Vec<SourceTable>> {
    let sql = "SELECT name FROM sqlite_schema
               WHERE type = 'table' AND name NOT LIKE 'sqlite%' ORDER BY rowid";
    let mut waiting = Vec::new();
    for name in first_column(snapshot, sql)? {
        if !NOT_COPIED.contains(&name.as_str()) {
            waiting.push(describe_table(snapshot, name)?);
        }
    }

    // The order of creation will not do: a table that a migration rebuilt is younger than its
    // children.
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
    let sql = format!("SELECT name FROM pragma_table_info('{name}')");
    let columns = first_column(snapshot, &sql)?;

    let sql = format!(r#"SELECT "table" FROM pragma_foreign_key_list('{name}')"#);
    let parents = first_column(snapshot, &sql)?;

    let sql = format!("SELECT COUNT(*) FROM {name}");
    let rows = snapshot.query_row(&sql, [], |row| row.get(0))?;

    Ok(SourceTable {
        name,
        columns: columns.join(", "),
        parents,
        rows,
    })
}

pub(super) fn first_column(
    snapshot: &rusqlite::Connection,
    sql: &str,
) -> rusqlite::Result<Vec<String>> {
    snapshot
        .prepare(sql)?
        .query_map([], |row| row.get(0))?
        .collect()
}

/// Sends the rows of each query. It stops quietly if the receiver has gone, which has an error of
/// its own to report.
fn read_tables(
    snapshot: &rusqlite::Connection,
    queries: &[String],
    sender: &mpsc::Sender<Chunk>,
) -> Result<()> {
    for (table_index, query) in queries.iter().enumerate() {
        let mut statement = snapshot.prepare(query)?;
        let mut unread = statement.query_map([], sqlite::read_row)?.peekable();

        while unread.peek().is_some() {
            let rows = unread
                .by_ref()
                .take(ROWS_PER_CHUNK)
                .collect::<rusqlite::Result<_>>()?;

            if sender.blocking_send(Chunk { table_index, rows }).is_err() {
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
