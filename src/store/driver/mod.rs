//! The one place that knows which database is in use.

mod postgres;
mod postgres_tls;
pub mod sqlite;

use crate::store::rows::Value;
use crate::store::{Location, Result, StoreError};

/// Ends a `SELECT` that locks its rows. SQLite drops it, since a transaction there already excludes all other writers.
pub const ROW_LOCK: &str = "FOR NO KEY UPDATE";

/// Roughly the bytes of deferred statements after which they are sent without waiting for a query.
const MAX_DEFERRED_WEIGHT: usize = 256 * 1024;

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

    fn weight(&self) -> usize {
        let of_value = |value: &Value| {
            if let Value::Text(text) = value {
                text.len()
            } else {
                8
            }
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

#[derive(Default)]
pub struct Outcome {
    pub rows: Vec<Vec<Value>>,
    /// Meaningful for a write.
    pub changed: u64,
}

#[derive(Clone)]
pub enum Database {
    Sqlite(sqlite::Pool),
    Postgres(postgres::Pool),
}

enum Link {
    /// Borrows a connection for each read.
    Pool(Database),
    Sqlite(sqlite::Lease),
    Postgres(Box<postgres::Lease>),
}

pub struct Connection {
    link: Link,
    /// Writes whose result nobody needs. They travel with the next statement, which saves a round trip each.
    deferred: Vec<Statement>,
    deferred_weight: usize,
}

impl Database {
    pub async fn connect(location: &Location, connections: usize) -> Result<Self> {
        Ok(match location {
            Location::Sqlite(path) => Self::Sqlite(sqlite::Pool::open(path, connections).await?),
            Location::Postgres(url) => {
                Self::Postgres(postgres::Pool::open(url.expose(), connections).await?)
            }
        })
    }

    pub fn read(&self) -> Connection {
        Connection::over(Link::Pool(self.clone()))
    }

    pub async fn begin(&self) -> Result<Connection> {
        Ok(Connection::over(match self {
            Self::Sqlite(pool) => Link::Sqlite(pool.begin().await?),
            Self::Postgres(pool) => Link::Postgres(Box::new(Box::pin(pool.begin()).await?)),
        }))
    }

    /// A transaction in which a table can be rebuilt. SQLite then enforces no foreign key, so the caller must
    /// ask [`Connection::orphaned_rows`] before it commits.
    pub async fn begin_migration(&self) -> Result<Connection> {
        match self {
            Self::Sqlite(pool) => {
                let lease = pool.begin_without_foreign_keys().await?;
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

    pub async fn run(&mut self, statement: Statement) -> Result<Outcome> {
        // PostgreSQL's futures are boxed because they are large, and every caller's would hold a copy.
        let mut outcomes = match &self.link {
            Link::Pool(Database::Sqlite(pool)) => return pool.read(statement).await,
            Link::Pool(Database::Postgres(pool)) => {
                Box::pin(async { pool.lease().await?.run_all(vec![statement]).await }).await?
            }
            _ => self.run_all(vec![statement]).await?,
        };
        Ok(outcomes.pop().unwrap_or_default())
    }

    /// Inside a transaction: runs what was deferred and then these, in order and in one round trip.
    pub async fn run_all(&mut self, statements: Vec<Statement>) -> Result<Vec<Outcome>> {
        let (mut all, asked) = (std::mem::take(&mut self.deferred), statements.len());
        self.deferred_weight = 0;
        all.extend(statements);
        let mut outcomes = match &mut self.link {
            _ if all.is_empty() => Vec::new(),
            Link::Pool(_) => return Err(outside_transaction()),
            Link::Sqlite(lease) => lease.run_all(all).await?,
            Link::Postgres(lease) => Box::pin(lease.run_all(all)).await?,
        };
        Ok(outcomes.split_off(outcomes.len() - asked))
    }

    /// Its error, if any, comes from a later statement or from the commit.
    pub async fn defer(&mut self, statement: Statement) -> Result<()> {
        self.deferred_weight += statement.weight();
        self.deferred.push(statement);
        if self.deferred_weight > MAX_DEFERRED_WEIGHT {
            self.flush().await
        } else {
            Ok(())
        }
    }

    pub async fn flush(&mut self) -> Result<()> {
        self.run_all(Vec::new()).await.map(drop)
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

    /// Rows of a table's name and the number of its rows whose parent is missing. PostgreSQL never has any.
    pub async fn orphaned_rows(&mut self) -> Result<Outcome> {
        if !matches!(self.link, Link::Sqlite(_)) {
            return Ok(Outcome::default());
        }

        let sql = r#"SELECT "table", COUNT(*) FROM pragma_foreign_key_check GROUP BY 1"#;
        self.run(Statement::new(sql, Vec::new())).await
    }

    pub async fn commit(mut self) -> Result<()> {
        self.flush().await?;
        match &mut self.link {
            Link::Pool(_) => Err(outside_transaction()),
            Link::Sqlite(lease) => lease.script("COMMIT".into()).await,
            Link::Postgres(lease) => Box::pin(lease.commit()).await,
        }
    }
}

fn outside_transaction() -> StoreError {
    StoreError::Failed("a write was attempted outside a transaction".into())
}
