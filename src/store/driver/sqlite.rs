//! SQLite: one writer and a few readers. Only small reads run on the async threads.

use std::io::ErrorKind;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use rusqlite::config::DbConfig;
use rusqlite::types::{Assign, ValueRef};
use rusqlite::{Connection, ErrorCode, OpenFlags, ffi, params_from_iter};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::sqlite_room::{self, Growth, Reserve};
use super::{FREE_ROW_LOCK, Outcome, ROW_LOCK, Statement};
use crate::store::rows::Value;
use crate::store::shares::current_party;
use crate::store::{Result, StoreError};

const MAX_READERS: usize = 4;
const QUEUE_TIMEOUT: Duration = Duration::from_secs(15);
/// How long a statement waits for another process's lock.
const BUSY_MILLISECONDS: i32 = 5000;
const CACHED_STATEMENTS: usize = 192;
const OWNER_ONLY: u32 = 0o600;
/// Steps of SQLite's virtual machine: some tens of microseconds, or a page of a hundred rows.
const SMALL_READ_STEPS: i32 = 1000;
const WRITER_SETUP: &str = "PRAGMA synchronous = FULL;
    PRAGMA foreign_keys = ON;
    PRAGMA secure_delete = FAST;
    PRAGMA cache_size = -8192;
    PRAGMA journal_size_limit = 67108864";
/// With foreign keys on, dropping a table in order to rebuild it would delete every row that refers
/// to it. And the dropped table's pages must not keep copies of password hashes.
const MIGRATION_SETUP: &str = "PRAGMA foreign_keys = OFF; PRAGMA secure_delete = ON";
const READER_SETUP: &str = "PRAGMA query_only = ON; PRAGMA cache_size = -1024";

#[derive(Clone)]
pub struct Pool {
    writer: Arc<Connections>,
    readers: Arc<Connections>,
}

/// Connections of one kind, opened as they are needed.
struct Connections {
    path: PathBuf,
    /// Run on each new connection.
    setup: String,
    idle: Mutex<Vec<Connection>>,
    permits: Arc<Semaphore>,
    reserve: Reserve,
}

impl Pool {
    pub async fn open(path: &Path, readers: usize) -> Result<Self> {
        create_if_missing(path)?;

        let pages = sqlite_room::pages_between_checkpoints(path);
        let writer_setup = format!("{WRITER_SETUP}; PRAGMA wal_autocheckpoint = {pages}");

        let pool = Self {
            writer: Connections::new(path, writer_setup, 1),
            readers: Connections::new(path, READER_SETUP.into(), readers.min(MAX_READERS)),
        };
        pool.writer.lease().await?.run(enable_wal).await?;

        Ok(pool)
    }

    /// Handing a small read to another thread costs more than the read, so only one that proves
    /// large is moved.
    pub async fn read(&self, statement: Statement) -> Result<Outcome> {
        let mut lease = self.readers.lease().await?;
        if let Some(outcome) = lease.try_in_place(&statement) {
            return Ok(outcome);
        }

        lease
            .run(move |connection| execute(connection, &statement))
            .await
    }

    pub async fn begin(&self) -> Result<Lease> {
        let mut lease = self.writer.lease().await?;

        // A deferred transaction that reads first fails, rather than waits, when it comes to write.
        let beginning = |connection: &Connection| {
            connection.execute_batch("BEGIN IMMEDIATE")?;
            sqlite_room::database_bytes(connection)
        };
        let bytes = lease.run(beginning).await?;

        if let Some(held) = &mut lease.0 {
            held.began_at_bytes = bytes;
        }
        Ok(lease)
    }

    /// SQLite ignores these switches inside a transaction, so they come first.
    pub async fn begin_migration(&self) -> Result<Lease> {
        let mut lease = self.writer.lease().await?;
        if let Some(held) = &mut lease.0 {
            held.is_migrating = true;
        }

        lease
            .script(format!("{MIGRATION_SETUP}; BEGIN IMMEDIATE"))
            .await?;
        Ok(lease)
    }
}

impl Connections {
    fn new(path: &Path, setup: String, size: usize) -> Arc<Self> {
        Arc::new(Self {
            path: path.to_owned(),
            setup,
            idle: Mutex::default(),
            permits: Arc::new(Semaphore::new(size)),
            reserve: Reserve::default(),
        })
    }

    async fn lease(self: &Arc<Self>) -> Result<Lease> {
        let acquire = self.permits.clone().acquire_owned();
        let Ok(Ok(permit)) = tokio::time::timeout(QUEUE_TIMEOUT, acquire).await else {
            return Err(StoreError::Unreachable("SQLite is too busy".into()));
        };

        let held = Held {
            connection: self.idle.lock().pop(),
            connections: self.clone(),
            is_migrating: false,
            began_at_bytes: u64::MAX,
            is_vital: false,
            _permit: permit,
        };
        Ok(Lease(Some(held)))
    }
}

/// SQLite gives its log files the mode of this one. An existing file is never opened here:
/// closing it would drop the locks that this process's connections hold on it.
fn create_if_missing(path: &Path) -> Result<()> {
    let created = std::fs::OpenOptions::new()
        .write(true)
        .create_new(true)
        .mode(OWNER_ONLY)
        .open(path);

    if let Err(error) = created
        && error.kind() != ErrorKind::AlreadyExists
    {
        let reason = format!("cannot create {}: {error}", path.display());
        return Err(StoreError::Failed(reason));
    }

    Ok(())
}

/// A connection outside any pool, to a file that must exist.
pub fn connect(path: &Path) -> rusqlite::Result<Connection> {
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let mut connection = Connection::open_with_flags(path, flags)?;

    connection.busy_handler(Some(wait_briefly))?;
    // Otherwise a statement with a bound LIMIT is planned again at every run.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
    connection.set_prepared_statement_cache_capacity(CACHED_STATEMENTS);

    Ok(connection)
}

/// The busy handler: true means try again. SQLite's own back-off grows so long that a command
/// would starve beside a busy server.
fn wait_briefly(attempts: i32) -> bool {
    std::thread::sleep(Duration::from_millis(1));
    attempts < BUSY_MILLISECONDS
}

/// Switching the journal mode ignores the busy handler, and two processes may start together.
fn enable_wal(connection: &Connection) -> rusqlite::Result<()> {
    let mut attempts = 0;

    loop {
        let Err(error) = connection.execute_batch("PRAGMA journal_mode = WAL") else {
            return Ok(());
        };

        let is_busy = error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy);
        if !is_busy || !wait_briefly(attempts) {
            return Err(error);
        }
        attempts += 1;
    }
}

/// The use of one connection. It is empty after a statement has failed or was cancelled.
pub struct Lease(Option<Held>);

/// A connection and its permit. It travels to the blocking thread with each statement, so a
/// cancelled caller cannot release it early.
struct Held {
    connection: Option<Connection>,
    connections: Arc<Connections>,
    is_migrating: bool,
    /// The database's size before the transaction. A migration's is not measured, so it commits however full the disk is.
    began_at_bytes: u64,
    is_vital: bool,
    _permit: OwnedSemaphorePermit,
}

impl Held {
    /// Opens one if none was idle.
    fn connection(&mut self) -> rusqlite::Result<&Connection> {
        let connection = if let Some(connection) = self.connection.take() {
            connection
        } else {
            let connection = connect(&self.connections.path)?;
            connection.execute_batch(&self.connections.setup)?;
            connection
        };

        Ok(self.connection.insert(connection))
    }
}

impl Drop for Held {
    /// A connection that cannot be put back as it was is closed instead.
    fn drop(&mut self) {
        let Some(connection) = self.connection.take() else {
            return;
        };

        if !connection.is_autocommit() && connection.execute_batch("ROLLBACK").is_err() {
            return;
        }
        if self.is_migrating && connection.execute_batch(WRITER_SETUP).is_err() {
            return;
        }

        self.connections.idle.lock().push(connection);
    }
}

impl Lease {
    /// Does the work on a blocking thread.
    async fn run<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&Connection) -> rusqlite::Result<T> + Send + 'static,
    ) -> Result<T> {
        let Some(mut held) = self.0.take() else {
            return Err(StoreError::Failed("the transaction has ended".into()));
        };

        let task = tokio::task::spawn_blocking(move || {
            let result = held.connection().and_then(work);
            (result, held)
        });
        let (result, held) = task
            .await
            .map_err(|error| StoreError::Failed(error.to_string()))?;

        // An error may have rolled the transaction back, and a later statement must not run
        // outside it. So only a success gets the connection back.
        let value = result?;
        self.0 = Some(held);

        Ok(value)
    }

    /// `None` if the read outran its allowance or failed; the blocking thread then runs it afresh.
    fn try_in_place(&mut self, statement: &Statement) -> Option<Outcome> {
        let connection = self.0.as_mut()?.connection.as_mut()?;

        // The count of steps carries over from earlier runs, so the first call may come at any
        // time. Only the second interrupts the read.
        let mut called_before = false;
        let should_interrupt = move || std::mem::replace(&mut called_before, true);
        connection
            .progress_handler(SMALL_READ_STEPS, Some(should_interrupt))
            .ok()?;

        let outcome = execute(connection, statement);
        connection.progress_handler(0, None::<fn() -> bool>).ok()?;

        outcome.ok()
    }

    pub async fn run_all(&mut self, statements: Vec<Statement>) -> Result<Vec<Outcome>> {
        self.run(move |connection| {
            statements
                .iter()
                .map(|statement| execute(connection, statement))
                .collect()
        })
        .await
    }

    pub fn use_reserve(&mut self) {
        if let Some(held) = &mut self.0 {
            held.is_vital = true;
        }
    }

    /// Refuses a transaction that would grow the database into the disk's reserve.
    pub async fn commit(&mut self) -> Result<()> {
        let Some(held) = &self.0 else {
            return Err(StoreError::Failed("the transaction has ended".into()));
        };
        let connections = held.connections.clone();
        let (from_bytes, is_vital, party) = (held.began_at_bytes, held.is_vital, current_party());

        let committing = move |connection: &Connection| {
            let to_bytes = sqlite_room::database_bytes(connection)?;
            let growth = Growth {
                from_bytes,
                to_bytes,
                is_vital,
                party,
            };
            let fits = connections.reserve.admits(&connections.path, growth);

            connection.execute_batch(if fits { "COMMIT" } else { "ROLLBACK" })?;
            Ok(fits)
        };

        if self.run(committing).await? {
            Ok(())
        } else {
            Err(StoreError::Full(
                "what is left is kept for revocations, sign-ins and counts".into(),
            ))
        }
    }

    /// Runs statements that take no parameters and whose rows nobody needs.
    pub async fn script(&mut self, script: String) -> Result<()> {
        self.run(move |connection| connection.execute_batch(&script))
            .await
    }
}

fn execute(connection: &Connection, statement: &Statement) -> rusqlite::Result<Outcome> {
    let sql = statement.sql.trim_end_matches(FREE_ROW_LOCK);

    // SQLite takes `$1` for a name, and `?1` for a position.
    let sql = sql.trim_end_matches(ROW_LOCK).replace('$', "?");
    let mut prepared = connection.prepare_cached(&sql)?;

    let rows = prepared
        .query_map(params_from_iter(&statement.values), read_row)?
        .collect::<rusqlite::Result<_>>()?;

    Ok(Outcome {
        rows,
        changed: connection.changes(),
    })
}

pub fn read_row(row: &rusqlite::Row) -> rusqlite::Result<Vec<Value>> {
    let count = row.as_ref().column_count();
    let mut values = Vec::with_capacity(count);

    for index in 0..count {
        let value = match row.get_ref(index)? {
            ValueRef::Null => Value::Null,
            ValueRef::Integer(number) => Value::Integer(number),
            ValueRef::Real(number) => Value::Real(number),
            ValueRef::Text(bytes) | ValueRef::Blob(bytes) => {
                let text = str::from_utf8(bytes)
                    .map_err(|error| rusqlite::Error::Utf8Error(index, error))?;
                Value::Text(text.to_owned())
            }
        };
        values.push(value);
    }

    Ok(values)
}

impl rusqlite::ToSql for Value {
    fn to_sql(&self, parameter: Assign) -> rusqlite::Result<()> {
        match self {
            Self::Null => parameter.assign_null(),
            Self::Integer(number) => parameter.assign_int(*number),
            Self::Real(number) => parameter.assign_real(*number),
            Self::Text(text) => parameter.assign_transient_text(text),
        }
    }
}

impl From<rusqlite::Error> for StoreError {
    fn from(error: rusqlite::Error) -> Self {
        let cause = format!("SQLite: {error}");
        let Some(failure) = error.sqlite_error() else {
            return Self::Failed(cause);
        };

        // A quota or a file-size limit shows as a failed write rather than as a full disk.
        if matches!(
            failure.extended_code.get(),
            ffi::SQLITE_IOERR_WRITE | ffi::SQLITE_IOERR_SHMSIZE
        ) {
            return Self::Full(cause);
        }

        match failure.code {
            ErrorCode::DiskFull => Self::Full(cause),
            ErrorCode::DatabaseBusy
            | ErrorCode::CannotOpen
            | ErrorCode::ReadOnly
            | ErrorCode::SystemIoFailure => Self::Unreachable(cause),
            _ => Self::Failed(cause),
        }
    }
}
