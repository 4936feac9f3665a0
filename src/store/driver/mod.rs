//! The one place that knows which database is in use.
//!
//! Its futures are boxed and their types erased. Every handler's future would otherwise hold a copy
//! of both drivers', and the compiler would examine that copy again for each handler.

mod postgres;
mod postgres_hosts;
mod postgres_tls;
pub mod postgres_url;
pub mod sqlite;
mod sqlite_room;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;

use crate::store::rows::Value;
use crate::store::{Location, Result, StoreError};

/// Ends a `SELECT` that locks its rows. SQLite drops it, since a transaction there already
/// excludes all other writers.
pub const ROW_LOCK: &str = "FOR NO KEY UPDATE";
/// Like [`ROW_LOCK`], but it leaves out the rows that are locked already.
pub const FREE_ROW_LOCK: &str = "FOR NO KEY UPDATE SKIP LOCKED";

/// Roughly the bytes of deferred statements after which they are sent without waiting for a query.
/// On a busy node each round trip waits for a core, and on SQLite all other writes wait with it.
const MAX_DEFERRED_WEIGHT: usize = 2 << 20;

/// SQL, and the values of its `$1`, `$2` and so on.
pub struct Statement {
    pub sql: String,
    pub values: Vec<Value>,
}

impl Statement {
    pub fn new(sql: &str, values: Vec<Value>) -> Self {
        Self {
            sql: sql.to_owned(),
            values,
        }
    }

    /// Roughly its size in bytes.
    fn weight(&self) -> usize {
        let of_value = |value: &Value| match value {
            Value::Text(text) => text.len(),
            Value::Null | Value::Integer(_) | Value::Real(_) => size_of::<i64>(),
        };

        self.sql.len() + self.values.iter().map(of_value).sum::<usize>()
    }
}

/// Schema statements. In SQLite's text, `/* sqlite: WITHOUT ROWID */` stands for that clause.
#[derive(Clone, Copy)]
pub enum Script<'a> {
    Shared(&'a str),
    /// For a change that the two databases make in different ways, such as altering a column.
    PerDatabase {
        sqlite: &'a str,
        postgres: &'a str,
    },
}

/// What a statement gave back.
#[derive(Default)]
pub struct Outcome {
    pub rows: Vec<Vec<Value>>,
    /// Meaningful for a write.
    pub changed: u64,
}

impl Outcome {
    pub fn text_bytes(&self) -> usize {
        let size = |value: &Value| match value {
            Value::Text(text) => text.len(),
            Value::Null | Value::Integer(_) | Value::Real(_) => 0,
        };

        self.rows.iter().flatten().map(size).sum()
    }
}

/// A pool of connections to either database.
#[derive(Clone)]
pub enum Database {
    Sqlite(sqlite::Pool),
    Postgres(postgres::Pool),
}

/// What a [`Connection`] sends its statements to. A lease has a transaction open.
enum Link {
    /// Borrows a connection for each read.
    Pool(Database),
    Sqlite(sqlite::Lease),
    Postgres(Box<postgres::Lease>),
}

/// One open transaction, or a way to read outside any.
pub struct Connection {
    link: Link,
    /// Writes whose result nobody needs. They travel with the next statement, which saves a round
    /// trip each.
    deferred: Vec<Statement>,
    deferred_weight: usize,
}

impl Database {
    pub async fn connect(location: &Location, connections: usize) -> Result<Self> {
        match location {
            Location::Sqlite(path) => {
                let pool = sqlite::Pool::open(path, connections).await?;
                Ok(Self::Sqlite(pool))
            }
            Location::Postgres(url) => {
                let pool = postgres::Pool::open(url.expose(), connections).await?;
                Ok(Self::Postgres(pool))
            }
        }
    }

    /// The database's encoding, if it cannot hold all of Unicode.
    pub async fn narrow_encoding(&self) -> Result<Option<String>> {
        match self {
            Self::Sqlite(_) => Ok(None),
            Self::Postgres(pool) => pool.narrow_encoding().await,
        }
    }

    /// SQLite needs no check, since a rotation there locks every other process out of the folder.
    pub fn require_key_tag(&self, tag: String) {
        if let Self::Postgres(pool) = self {
            pool.require_key_tag(tag);
        }
    }

    pub async fn fails_over_with_loss(&self) -> Result<bool> {
        match self {
            Self::Sqlite(_) => Ok(false),
            Self::Postgres(pool) => pool.fails_over_with_loss().await,
        }
    }

    pub fn read(&self) -> Connection {
        Connection::over(Link::Pool(self.clone()))
    }

    pub fn begin(&self) -> BoxFuture<'_, Result<Connection>> {
        Box::pin(async move {
            let link = match self {
                Self::Sqlite(pool) => Link::Sqlite(pool.begin().await?),
                Self::Postgres(pool) => Link::Postgres(Box::new(pool.begin().boxed().await?)),
            };

            Ok(Connection::over(link))
        })
    }

    /// A transaction in which a table can be rebuilt. SQLite then enforces no foreign key, so the
    /// caller must ask [`Connection::orphaned_rows`] before it commits.
    pub async fn begin_migration(&self) -> Result<Connection> {
        match self {
            Self::Sqlite(pool) => {
                let lease = pool.begin_migration().await?;
                Ok(Connection::over(Link::Sqlite(lease)))
            }
            Self::Postgres(_) => self.begin().await,
        }
    }
}

impl Connection {
    fn over(link: Link) -> Self {
        Self {
            link,
            deferred: Vec::new(),
            deferred_weight: 0,
        }
    }

    /// Runs the statement now, after any that were deferred.
    pub fn run(&mut self, statement: Statement) -> BoxFuture<'_, Result<Outcome>> {
        self.run_one(statement).boxed()
    }

    async fn run_one(&mut self, statement: Statement) -> Result<Outcome> {
        let mut outcomes = match &self.link {
            Link::Pool(Database::Sqlite(pool)) => return pool.read(statement).await,
            Link::Pool(Database::Postgres(pool)) => {
                let read = async { pool.lease().await?.run_all(vec![statement]).await };
                read.boxed().await?
            }
            Link::Sqlite(_) | Link::Postgres(_) => self.run_all(vec![statement]).await?,
        };

        Ok(outcomes.pop().unwrap_or_default())
    }

    /// Inside a transaction: runs what was deferred and then these, in order and in one round trip.
    /// Only the outcomes of these are returned.
    pub fn run_all(&mut self, statements: Vec<Statement>) -> BoxFuture<'_, Result<Vec<Outcome>>> {
        self.run_after_deferred(statements).boxed()
    }

    async fn run_after_deferred(&mut self, statements: Vec<Statement>) -> Result<Vec<Outcome>> {
        let asked = statements.len();
        let mut all = std::mem::take(&mut self.deferred);
        self.deferred_weight = 0;
        all.extend(statements);

        if all.is_empty() {
            return Ok(Vec::new());
        }

        let mut outcomes = match &mut self.link {
            Link::Pool(_) => return Err(outside_transaction()),
            Link::Sqlite(lease) => lease.run_all(all).await?,
            Link::Postgres(lease) => lease.run_all(all).boxed().await?,
        };

        Ok(outcomes.split_off(outcomes.len() - asked))
    }

    /// Like [`Self::run_all`], for queries, which need no transaction.
    pub async fn read_all(&mut self, queries: Vec<Statement>) -> Result<Vec<Outcome>> {
        if !matches!(self.link, Link::Pool(_)) {
            return self.run_all(queries).await;
        }

        let mut outcomes = Vec::new();
        for query in queries {
            outcomes.push(self.run(query).await?);
        }
        Ok(outcomes)
    }

    /// Keeps a write to be sent later. Its error, if any, comes from a later statement or from the
    /// commit.
    pub async fn defer(&mut self, statement: Statement) -> Result<()> {
        self.deferred_weight += statement.weight();
        self.deferred.push(statement);

        if self.deferred_weight > MAX_DEFERRED_WEIGHT {
            self.flush().await?;
        }

        Ok(())
    }

    /// Sends what was deferred.
    pub async fn flush(&mut self) -> Result<()> {
        self.run_all(Vec::new()).await?;
        Ok(())
    }

    /// Runs schema statements while no other process can.
    pub async fn change_schema(&mut self, script: Script<'_>) -> Result<()> {
        let (sqlite, postgres) = match script {
            Script::Shared(text) => (text, text),
            Script::PerDatabase { sqlite, postgres } => (sqlite, postgres),
        };

        self.flush().await?;
        match &mut self.link {
            Link::Pool(_) => Err(outside_transaction()),
            Link::Sqlite(lease) => {
                let text = sqlite.replace("/* sqlite: WITHOUT ROWID */", "WITHOUT ROWID");
                lease.script(text).await
            }
            Link::Postgres(lease) => lease.change_schema(postgres).await,
        }
    }

    /// Rows of a table's name and the number of its rows whose parent is missing. PostgreSQL never
    /// has any.
    pub async fn orphaned_rows(&mut self) -> Result<Outcome> {
        if !matches!(self.link, Link::Sqlite(_)) {
            return Ok(Outcome::default());
        }

        let sql = r#"SELECT "table", COUNT(*) FROM pragma_foreign_key_check GROUP BY 1"#;
        self.run(Statement::new(sql, Vec::new())).await
    }

    pub fn use_reserve(&mut self) {
        if let Link::Sqlite(lease) = &mut self.link {
            lease.use_reserve();
        }
    }

    pub fn commit(mut self) -> BoxFuture<'static, Result<()>> {
        Box::pin(async move {
            self.flush().await?;
            match &mut self.link {
                Link::Pool(_) => Err(outside_transaction()),
                Link::Sqlite(lease) => lease.commit().await,
                Link::Postgres(lease) => lease.commit().boxed().await,
            }
        })
    }
}

fn outside_transaction() -> StoreError {
    StoreError::Failed("a write was attempted outside a transaction".into())
}
