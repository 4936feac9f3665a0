//! SQLite: one writer and a few readers. Only small reads run on the async threads.

use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use rusqlite::config::DbConfig;
use rusqlite::types::{Assign, ValueRef};
use rusqlite::{Connection, ErrorCode, OpenFlags, ffi, params_from_iter};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::{Outcome, ROW_LOCK, Statement};
use crate::store::rows::Value;
use crate::store::{Result, StoreError};

const MAX_READERS: usize = 4;
const QUEUE_TIMEOUT: Duration = Duration::from_secs(15);
const BUSY_MILLISECONDS: i32 = 5000;
/// Steps of SQLite's virtual machine: some tens of microseconds, or a page of a hundred rows.
const SMALL_READ_STEPS: i32 = 1000;
/// Checkpoints are rare, since writes to many streams change the same few hundred pages again and again.
const WRITER_SETUP: &str = "PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; PRAGMA secure_delete = FAST;
    PRAGMA cache_size = -8192; PRAGMA wal_autocheckpoint = 8000; PRAGMA journal_size_limit = 67108864";
const READER_SETUP: &str = "PRAGMA query_only = ON; PRAGMA cache_size = -1024";

#[derive(Clone)]
pub struct Pool {
    writer: Arc<Connections>,
    readers: Arc<Connections>,
}

/// Connections of one kind, opened as they are needed.
struct Connections {
    path: PathBuf,
    setup: &'static str,
    idle: Mutex<Vec<Connection>>,
    permits: Arc<Semaphore>,
}

impl Pool {
    pub async fn open(path: &Path, readers: usize) -> Result<Self> {
        let connections = |setup, size| {
            Arc::new(Connections {
                path: path.to_owned(),
                setup,
                idle: Mutex::default(),
                permits: Arc::new(Semaphore::new(size)),
            })
        };
        // SQLite gives its log files the mode of this one. An existing file is never opened here:
        // closing it would drop the locks that this process's connections hold on it.
        match std::fs::OpenOptions::new()
            .write(true)
            .create_new(true)
            .mode(0o600)
            .open(path)
        {
            Err(error) if error.kind() != std::io::ErrorKind::AlreadyExists => {
                return Err(StoreError::Failed(format!(
                    "cannot create {}: {error}",
                    path.display()
                )));
            }
            _ => {}
        }
        let pool = Self {
            writer: connections(WRITER_SETUP, 1),
            readers: connections(READER_SETUP, readers.min(MAX_READERS)),
        };
        pool.writer.lease().await?.run(enable_wal).await?;
        Ok(pool)
    }

    /// Handing a small read to another thread costs more than the read, so only one that proves large is moved.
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
        lease.script("BEGIN IMMEDIATE".into()).await?;
        Ok(lease)
    }

    /// With foreign keys on, dropping a table in order to rebuild it would delete every row that refers to it.
    /// SQLite ignores the switch inside a transaction, so it comes first.
    pub async fn begin_without_foreign_keys(&self) -> Result<Lease> {
        let mut lease = self.writer.lease().await?;
        if let Some(held) = &mut lease.0 {
            held.foreign_keys_off = true;
        }

        lease
            .script("PRAGMA foreign_keys = OFF; BEGIN IMMEDIATE".into())
            .await?;
        Ok(lease)
    }
}

impl Connections {
    async fn lease(self: &Arc<Self>) -> Result<Lease> {
        let permit =
            tokio::time::timeout(QUEUE_TIMEOUT, self.permits.clone().acquire_owned()).await;
        let permit = permit
            .ok()
            .and_then(std::result::Result::ok)
            .ok_or_else(|| StoreError::Unreachable("SQLite is too busy".into()))?;
        Ok(Lease(Some(Held {
            connection: self.idle.lock().pop(),
            connections: self.clone(),
            foreign_keys_off: false,
            _permit: permit,
        })))
    }
}

pub fn connect(path: &Path) -> rusqlite::Result<Connection> {
    let mut connection = Connection::open_with_flags(
        path,
        OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX,
    )?;
    connection.busy_handler(Some(wait_briefly))?;
    // Otherwise a statement with a bound LIMIT is planned again at every run.
    connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
    connection.set_prepared_statement_cache_capacity(192);
    Ok(connection)
}

/// SQLite's own back-off grows so long that a command would starve beside a busy server.
fn wait_briefly(attempts: i32) -> bool {
    std::thread::sleep(Duration::from_millis(1));
    attempts < BUSY_MILLISECONDS
}

/// Switching the journal mode ignores the busy handler, and two processes may start together.
fn enable_wal(connection: &Connection) -> rusqlite::Result<()> {
    let mut attempts = 0;
    loop {
        match connection.execute_batch("PRAGMA journal_mode = WAL") {
            Err(error)
                if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy)
                    && wait_briefly(attempts) =>
            {
                attempts += 1;
            }
            result => return result,
        }
    }
}

pub struct Lease(Option<Held>);

/// It travels to the blocking thread with each statement, so a cancelled caller cannot release it early.
struct Held {
    connection: Option<Connection>,
    connections: Arc<Connections>,
    foreign_keys_off: bool,
    _permit: OwnedSemaphorePermit,
}

impl Held {
    fn connection(&mut self) -> rusqlite::Result<&Connection> {
        let connection = if let Some(connection) = self.connection.take() {
            connection
        } else {
            let connection = connect(&self.connections.path)?;
            connection.execute_batch(self.connections.setup)?;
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
        if self.foreign_keys_off
            && connection
                .execute_batch("PRAGMA foreign_keys = ON")
                .is_err()
        {
            return;
        }

        self.connections.idle.lock().push(connection);
    }
}

impl Lease {
    async fn run<T: Send + 'static>(
        &mut self,
        work: impl FnOnce(&Connection) -> rusqlite::Result<T> + Send + 'static,
    ) -> Result<T> {
        let mut held = self
            .0
            .take()
            .ok_or_else(|| StoreError::Failed("the transaction has ended".into()))?;
        let task = tokio::task::spawn_blocking(move || (held.connection().and_then(work), held));
        let (result, held) = task
            .await
            .map_err(|error| StoreError::Failed(error.to_string()))?;
        // An error may have rolled the transaction back, and a later statement must not run outside it.
        self.0 = result.is_ok().then_some(held);
        Ok(result?)
    }

    /// `None` if the read outran its allowance or failed; the blocking thread then runs it afresh.
    fn try_in_place(&mut self, statement: &Statement) -> Option<Outcome> {
        let connection = self.0.as_mut()?.connection.as_mut()?;
        // The count of steps carries over from earlier runs, so the first call may come at any time.
        let mut called = false;
        connection
            .progress_handler(
                SMALL_READ_STEPS,
                Some(move || std::mem::replace(&mut called, true)),
            )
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

    pub async fn script(&mut self, script: String) -> Result<()> {
        self.run(move |connection| connection.execute_batch(&script))
            .await
    }
}

fn execute(connection: &Connection, statement: &Statement) -> rusqlite::Result<Outcome> {
    let mut prepared =
        connection.prepare_cached(&statement.sql.trim_end_matches(ROW_LOCK).replace('$', "?"))?;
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
        values.push(match row.get_ref(index)? {
            ValueRef::Null => Value::Null,
            ValueRef::Integer(number) => Value::Integer(number),
            ValueRef::Real(number) => Value::Real(number),
            ValueRef::Text(bytes) | ValueRef::Blob(bytes) => Value::Text(
                str::from_utf8(bytes)
                    .map_err(|error| rusqlite::Error::Utf8Error(index, error))?
                    .to_owned(),
            ),
        });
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
        match error
            .sqlite_error()
            .map(|error| (error.code, error.extended_code.get()))
        {
            // A quota or a file-size limit shows as a failed write rather than as a full disk.
            Some(
                (ErrorCode::DiskFull, _) | (_, ffi::SQLITE_IOERR_WRITE | ffi::SQLITE_IOERR_SHMSIZE),
            ) => Self::Full(cause),
            Some((
                ErrorCode::DatabaseBusy
                | ErrorCode::CannotOpen
                | ErrorCode::ReadOnly
                | ErrorCode::SystemIoFailure,
                _,
            )) => Self::Unreachable(cause),
            _ => Self::Failed(cause),
        }
    }
}
