//! The only SQL. Every query is one text that both databases run.

#[macro_use]
mod rows;

mod cleanup;
mod driver;
mod error;
mod lock_queue;
mod migrate;
mod transfer;

pub mod access;
pub mod billing;
mod common;
mod identity;
pub mod metering;
mod oauth;
mod webhooks;

use std::path::PathBuf;
use std::sync::Arc;

use self::driver::{Connection, Database, Outcome, Script, Statement};
pub use self::error::{Result, StoreError};
use self::lock_queue::{LockQueues, QueueGuard};
use self::rows::{FromRow, Row, Table, Value};
pub use self::transfer::{back_up, copy};
use crate::model::common::secret::Secret;

#[derive(Clone, Debug)]
pub enum Location {
    Sqlite(PathBuf),
    /// The URL may hold a password.
    Postgres(Secret),
}

#[derive(Clone)]
pub struct Store {
    database: Database,
    lock_queues: Arc<LockQueues>,
}

impl Store {
    /// Connects, and brings the schema up to date.
    pub async fn open(location: &Location, connections: usize) -> Result<Self> {
        let store = Self::connect(location, connections).await?;
        store.migrate(migrate::MIGRATIONS).await?;
        Ok(store)
    }

    /// A pool of its own on a database that is already migrated.
    pub async fn connect(location: &Location, connections: usize) -> Result<Self> {
        Ok(Self {
            database: Database::connect(location, connections).await?,
            lock_queues: Arc::new(LockQueues::new()),
        })
    }

    /// Reads outside any transaction. Never use one while holding a [`Transaction`]: a small pool would run dry.
    pub fn read(&self) -> Reader {
        Reader(self.database.read())
    }

    pub async fn begin(&self) -> Result<Transaction> {
        Ok(self.transaction_over(self.database.begin().await?))
    }

    fn transaction_over(&self, connection: Connection) -> Transaction {
        Transaction {
            reader: Reader(connection),
            lock_queues: self.lock_queues.clone(),
            row_guard: None,
            counter_guard: None,
        }
    }

    /// For a transaction that starts by locking the account or stream with this id.
    pub async fn begin_at(&self, id: &str) -> Result<Transaction> {
        self.begin_with(self.lock_queues.at_row(id).await?).await
    }

    /// The same, ahead of the ordinary ones that are waiting.
    pub async fn begin_urgently_at(&self, id: &str) -> Result<Transaction> {
        self.begin_with(self.lock_queues.urgently_at_row(id).await?)
            .await
    }

    async fn begin_with(&self, guard: QueueGuard) -> Result<Transaction> {
        let mut tx = self.begin().await?;
        tx.row_guard = Some(guard);
        Ok(tx)
    }
}

fn decode<T: FromRow>(outcome: Outcome) -> Result<Vec<T>> {
    outcome
        .rows
        .into_iter()
        .map(|values| T::from_row(&mut Row::new(values)))
        .collect()
}

pub struct Reader(Connection);

impl Reader {
    async fn all<T: FromRow>(&mut self, sql: &str, values: Vec<Value>) -> Result<Vec<T>> {
        decode(self.0.run(Statement::new(sql, values)).await?)
    }

    async fn one<T: FromRow>(&mut self, sql: &str, values: Vec<Value>) -> Result<Option<T>> {
        Ok(self.all(sql, values).await?.into_iter().next())
    }

    async fn count(&mut self, sql: &str, values: Vec<Value>) -> Result<i64> {
        Ok(self.one(sql, values).await?.unwrap_or(0))
    }

    /// The rows of `T`'s table that `rest`, the text after `WHERE`, picks.
    async fn select<T: Table>(&mut self, rest: &str, values: Vec<Value>) -> Result<Vec<T>> {
        self.all(
            &format!("SELECT {} FROM {} WHERE {rest}", T::SELECTED, T::NAME),
            values,
        )
        .await
    }

    async fn find<T: Table>(&mut self, rest: &str, values: Vec<Value>) -> Result<Option<T>> {
        Ok(self.select(rest, values).await?.into_iter().next())
    }

    pub async fn ping(&mut self) -> Result<()> {
        self.count("SELECT latest FROM revocation_counter", values![])
            .await
            .map(drop)
    }
}

/// Rolls back unless it is committed, even when its future is dropped halfway.
pub struct Transaction {
    reader: Reader,
    lock_queues: Arc<LockQueues>,
    row_guard: Option<QueueGuard>,
    counter_guard: Option<QueueGuard>,
}

impl Transaction {
    pub async fn commit(self) -> Result<()> {
        self.reader.0.commit().await
    }

    /// Sends the writes made so far, so that an error after this is the commit's own.
    pub async fn flush(&mut self) -> Result<()> {
        self.reader.0.flush().await
    }

    pub async fn add<T: Table>(&mut self, row: &T) -> Result<()> {
        self.insert_all(
            &format!("INSERT INTO {} ({})", T::NAME, T::COLUMNS.join(", ")),
            "",
            vec![row.values()],
        )
        .await
    }

    /// Overwrites the row with the same first column. The caller holds the lock under which it read that row.
    pub async fn save<T: Table>(&mut self, row: &T) -> Result<()> {
        let mut columns = T::COLUMNS
            .iter()
            .zip(1..)
            .map(|(column, number)| format!("{column} = ${number}"));
        let key = columns.next().unwrap_or_default();
        let assignments = columns.collect::<Vec<_>>().join(", ");
        self.run(
            &format!("UPDATE {} SET {assignments} WHERE {key}", T::NAME),
            row.values(),
        )
        .await
    }

    async fn change_schema(&mut self, script: Script<'_>) -> Result<()> {
        self.reader.0.change_schema(script).await
    }

    /// The number of rows changed.
    async fn execute(&mut self, sql: &str, values: Vec<Value>) -> Result<u64> {
        Ok(self
            .reader
            .0
            .run(Statement::new(sql, values))
            .await?
            .changed)
    }

    /// Sent with the next statement that has a result, or with the commit.
    async fn run(&mut self, sql: &str, values: Vec<Value>) -> Result<()> {
        self.reader.0.defer(Statement::new(sql, values)).await
    }

    async fn changes(&mut self, sql: &str, values: Vec<Value>) -> Result<bool> {
        Ok(self.execute(sql, values).await? > 0)
    }

    /// `insert VALUES (…), (…) tail`, in as few statements as the statement cache allows.
    async fn insert_all(&mut self, insert: &str, tail: &str, rows: Vec<Vec<Value>>) -> Result<()> {
        let width = rows.first().map_or(0, Vec::len);
        let mut rows = rows.into_iter();
        for chunk in rows::statement_sized(rows.len()) {
            let sql = format!(
                "{insert} VALUES {} {tail}",
                rows::placeholders(chunk.len(), width)
            );
            self.run(&sql, rows.by_ref().take(chunk.len()).flatten().collect())
                .await?;
        }
        Ok(())
    }
}

impl std::ops::Deref for Transaction {
    type Target = Reader;

    fn deref(&self) -> &Reader {
        &self.reader
    }
}

impl std::ops::DerefMut for Transaction {
    fn deref_mut(&mut self) -> &mut Reader {
        &mut self.reader
    }
}
