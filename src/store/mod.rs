//! The only SQL. Every query is one text that both databases run.

#[macro_use]
mod rows;

mod cleanup;
mod driver;
mod error;
mod lock_queue;
mod migrate;
mod purge;
mod shares;
mod sized;
mod steps;
mod transfer;

pub mod access;
pub mod billing;
pub mod common;
mod identity;
pub mod metering;
pub mod oauth;
pub mod restore;
pub mod webhooks;

use std::path::PathBuf;
use std::sync::Arc;

#[cfg(test)]
pub use self::driver::postgres_url::PostgresUrl;
use self::driver::{Connection, Database, Outcome, Script, Statement};
pub use self::error::{Result, StoreError};
use self::lock_queue::{LockQueues, QueueGuard};
use self::rows::{FromRow, Row, Table, ToValue, Value};
pub use self::shares::on_behalf_of;
use self::shares::{SharePermit, Shares};
pub use self::sized::Portion;
pub use self::transfer::{back_up, copy};
use crate::model::common::secret::Secret;
use crate::runtime::bulk;

/// A larger result is decoded off the async threads, where it would hold up key checks.
const DECODED_IN_PLACE: usize = 48 << 10;

/// Where the database is.
#[derive(Clone, Debug)]
pub enum Location {
    Sqlite(PathBuf),
    /// The URL may hold a password.
    Postgres(Secret),
}

/// A pool of connections to the database. Clones use the same pool.
#[derive(Clone)]
pub struct Store {
    database: Database,
    lock_queues: Arc<LockQueues>,
    shares: Arc<Shares>,
    narrow_encoding: Option<Arc<str>>,
}

impl Store {
    /// Connects, and brings the schema up to date.
    pub async fn open(location: &Location, connections: usize) -> Result<Self> {
        let store = Self::connect(location, connections).await?;
        store.migrate(migrate::MIGRATIONS).await?;

        Ok(store)
    }

    /// Whether transactions take turns, so that nothing is gained by running two.
    pub fn has_one_writer(&self) -> bool {
        matches!(self.database, Database::Sqlite(_))
    }

    /// A pool of its own on a database that is already migrated.
    pub async fn connect(location: &Location, connections: usize) -> Result<Self> {
        let database = Database::connect(location, connections).await?;

        Ok(Self {
            narrow_encoding: database.narrow_encoding().await?.map(Arc::from),
            database,
            lock_queues: Arc::new(LockQueues::new()),
            shares: Arc::new(Shares::new(connections)),
        })
    }

    /// From now on nothing is written unless the database is under the master key with this tag.
    pub fn require_key_tag(&self, tag: String) {
        self.database.require_key_tag(tag);
    }

    /// Whether there are several hosts, and a commit does not wait for a standby.
    pub async fn fails_over_with_loss(&self) -> Result<bool> {
        self.database.fails_over_with_loss().await
    }

    /// The database's encoding, if it cannot hold all of Unicode.
    pub fn narrow_encoding(&self) -> Option<&str> {
        self.narrow_encoding.as_deref()
    }

    /// Reads outside any transaction. Never use one while holding a [`Transaction`]: a small pool
    /// would run dry.
    pub fn read(&self) -> Reader {
        Reader {
            connection: self.database.read(),
            shares: Some(self.shares.clone()),
        }
    }

    pub async fn begin(&self) -> Result<Transaction> {
        let share = self.shares.for_transaction().await?;
        self.begin_with(share, None).await
    }

    /// One that may [use the reserve](Transaction::use_reserve).
    pub async fn begin_vital(&self) -> Result<Transaction> {
        let mut tx = self.begin().await?;
        tx.use_reserve();
        Ok(tx)
    }

    fn transaction_over(&self, connection: Connection) -> Transaction {
        Transaction {
            reader: Reader {
                connection,
                shares: None,
            },
            share: None,
            lock_queues: self.lock_queues.clone(),
            row_guard: None,
            counter_guard: None,
        }
    }

    /// For a transaction that starts by locking the account or stream with this id.
    pub async fn begin_at(&self, id: &str) -> Result<Transaction> {
        let share = self.shares.for_transaction().await?;
        let guard = self.lock_queues.at_row(id).await?;
        self.begin_with(share, Some(guard)).await
    }

    /// Like [`Self::begin_at`], but ahead of the ordinary ones that are waiting.
    pub async fn begin_urgently_at(&self, id: &str) -> Result<Transaction> {
        let share = self.shares.for_transaction().await?;
        let guard = self.lock_queues.urgently_at_row(id).await?;
        self.begin_with(share, Some(guard)).await
    }

    async fn begin_with(
        &self,
        share: SharePermit,
        row_guard: Option<QueueGuard>,
    ) -> Result<Transaction> {
        let mut tx = self.transaction_over(self.database.begin().await?);
        tx.share = share;
        tx.row_guard = row_guard;

        Ok(tx)
    }
}

/// Reads each row of a statement's result as a `T`.
fn decode<T: FromRow>(outcome: Outcome) -> Result<Vec<T>> {
    outcome
        .rows
        .into_iter()
        .map(|values| T::from_row(&mut Row::new(values)))
        .collect()
}

/// Runs the queries that only read. A [`Transaction`] dereferences to one.
pub struct Reader {
    connection: Connection,
    /// `None` inside a transaction, which holds its share already.
    shares: Option<Arc<Shares>>,
}

impl Reader {
    /// Every row of the result.
    async fn all<T: FromRow>(&mut self, sql: &str, values: Vec<Value>) -> Result<Vec<T>> {
        let (outcome, _share) = self.query(sql, values).await?;
        let holds_locks = self.shares.is_none();
        if holds_locks || outcome.text_bytes() <= DECODED_IN_PLACE {
            return decode(outcome);
        }

        // Within the share, so that one party keeps only a few threads busy.
        bulk::run(|| decode(outcome))
            .await
            .map_err(|error| StoreError::Failed(error.to_string()))?
    }

    /// The part of [`Self::all`] that is the same for every type of row, and so is compiled once.
    async fn query(&mut self, sql: &str, values: Vec<Value>) -> Result<(Outcome, SharePermit)> {
        let share = match &self.shares {
            Some(shares) => shares.for_read().await?,
            None => None,
        };

        let outcome = self.connection.run(Statement::new(sql, values)).await?;
        Ok((outcome, share))
    }

    /// Every row for all of `keys`. `sql` ends in `IN`, and takes `first` as its first parameters.
    async fn all_in<T: FromRow, K: ToValue + Sync>(
        &mut self,
        sql: &str,
        first: Vec<Value>,
        keys: &[K],
    ) -> Result<Vec<T>> {
        let mut found = Vec::new();

        for part in rows::statement_sized(keys.len()) {
            let list = rows::placeholder_list(first.len(), part.len());
            let values = first
                .iter()
                .cloned()
                .chain(keys[part].iter().map(K::to_value))
                .collect();
            found.extend(self.all(&format!("{sql} {list}"), values).await?);
        }

        Ok(found)
    }

    /// The first row of the result.
    async fn one<T: FromRow>(&mut self, sql: &str, values: Vec<Value>) -> Result<Option<T>> {
        let rows = self.all(sql, values).await?;
        Ok(rows.into_iter().next())
    }

    /// The number that the query gives, or 0 if it gives no row.
    async fn count(&mut self, sql: &str, values: Vec<Value>) -> Result<i64> {
        Ok(self.one(sql, values).await?.unwrap_or(0))
    }

    /// The rows of `T`'s table that `rest`, the text after `WHERE`, picks.
    async fn select<T: Table>(&mut self, rest: &str, values: Vec<Value>) -> Result<Vec<T>> {
        let sql = format!("SELECT {} FROM {} WHERE {rest}", T::SELECTED, T::NAME);
        self.all(&sql, values).await
    }

    /// The first row that [`Self::select`] gives.
    async fn find<T: Table>(&mut self, rest: &str, values: Vec<Value>) -> Result<Option<T>> {
        let rows = self.select(rest, values).await?;
        Ok(rows.into_iter().next())
    }

    /// Fails unless one of the hub's tables can be read.
    pub async fn ping(&mut self) -> Result<()> {
        let sql = "SELECT latest FROM revocation_counter";
        self.count(sql, values![]).await?;

        Ok(())
    }
}

/// Rolls back unless it is committed, even when its future is dropped halfway.
pub struct Transaction {
    reader: Reader,
    share: SharePermit,
    lock_queues: Arc<LockQueues>,
    /// Keeps this process's other transactions on the same account or stream waiting.
    row_guard: Option<QueueGuard>,
    /// Its place in the queue for the revocation counter.
    counter_guard: Option<QueueGuard>,
}

impl Transaction {
    pub async fn commit(self) -> Result<()> {
        self.reader.connection.commit().await
    }

    /// Lets it commit though SQLite's disk is all but full. It is for small writes that end access, let somebody in
    /// to end it, or count what is owed.
    pub fn use_reserve(&mut self) {
        self.reader.connection.use_reserve();
    }

    /// Sends the writes made so far, so that an error after this is the commit's own.
    pub async fn flush(&mut self) -> Result<()> {
        self.reader.connection.flush().await
    }

    /// Inserts the row into its table.
    pub async fn add<T: Table>(&mut self, row: &T) -> Result<()> {
        self.add_all(std::slice::from_ref(row)).await
    }

    pub async fn add_all<T: Table>(&mut self, rows: &[T]) -> Result<()> {
        let insert = format!("INSERT INTO {} ({})", T::NAME, T::COLUMNS.join(", "));
        self.insert_all(&insert, "", rows.iter().map(T::values).collect())
            .await
    }

    /// Adds the row. False if it would repeat something that must be unique.
    async fn add_unless_taken<T: Table>(&mut self, row: &T) -> Result<bool> {
        let sql = format!(
            "INSERT INTO {} ({}) VALUES {} ON CONFLICT DO NOTHING",
            T::NAME,
            T::COLUMNS.join(", "),
            rows::placeholders(1, T::COLUMNS.len())
        );
        self.changes(&sql, row.values()).await
    }

    /// Overwrites the row with the same first column. The caller holds the lock under which it
    /// read that row.
    pub async fn save<T: Table>(&mut self, row: &T) -> Result<()> {
        let mut columns = T::COLUMNS
            .iter()
            .zip(1..)
            .map(|(column, number)| format!("{column} = ${number}"));
        let key = columns.next().unwrap_or_default();
        let assignments = columns.collect::<Vec<_>>().join(", ");

        let sql = format!("UPDATE {} SET {assignments} WHERE {key}", T::NAME);
        self.run(&sql, row.values()).await
    }

    async fn change_schema(&mut self, script: Script<'_>) -> Result<()> {
        self.reader.connection.change_schema(script).await
    }

    /// The number of rows changed.
    async fn execute(&mut self, sql: &str, values: Vec<Value>) -> Result<u64> {
        let outcome = self
            .reader
            .connection
            .run(Statement::new(sql, values))
            .await?;
        Ok(outcome.changed)
    }

    /// Sent with the next statement that has a result, or with the commit.
    async fn run(&mut self, sql: &str, values: Vec<Value>) -> Result<()> {
        self.reader
            .connection
            .defer(Statement::new(sql, values))
            .await
    }

    /// True if the statement changed any row.
    async fn changes(&mut self, sql: &str, values: Vec<Value>) -> Result<bool> {
        Ok(self.execute(sql, values).await? > 0)
    }

    /// `insert VALUES (…), (…) tail`, in as few statements as the statement cache allows.
    async fn insert_all(&mut self, insert: &str, tail: &str, rows: Vec<Vec<Value>>) -> Result<()> {
        let width = rows.first().map_or(0, Vec::len);
        let mut rows = rows.into_iter();

        for chunk in rows::statement_sized(rows.len()) {
            let placeholders = rows::placeholders(chunk.len(), width);
            let sql = format!("{insert} VALUES {placeholders} {tail}");
            let values = rows.by_ref().take(chunk.len()).flatten().collect();

            self.run(&sql, values).await?;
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
