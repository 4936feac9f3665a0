//! The one place that knows which database is in use.

mod postgres;
mod postgres_tls;
pub mod sqlite;

use super::rows::Value;
use super::{Location, Result, StoreError};

#[derive(Clone)]
pub enum Database {
    Sqlite(sqlite::Pool),
    Postgres(postgres::Pool),
}

pub enum Connection {
    /// Borrows a connection for each read.
    Pool(Database),
    Sqlite(sqlite::Lease),
    Postgres(Box<postgres::Lease>),
}

impl Database {
    pub async fn connect(location: &Location, connections: usize) -> Result<Self> {
        Ok(match location {
            Location::Sqlite(path) => Self::Sqlite(sqlite::Pool::open(path, connections).await?),
            Location::Postgres(url) => Self::Postgres(postgres::Pool::open(url.expose(), connections).await?),
        })
    }

    pub async fn begin(&self) -> Result<Connection> {
        Ok(match self {
            Self::Sqlite(pool) => Connection::Sqlite(pool.begin().await?),
            Self::Postgres(pool) => Connection::Postgres(Box::new(pool.begin().await?)),
        })
    }
}

impl Connection {
    pub async fn query(&mut self, sql: &str, values: Vec<Value>) -> Result<Vec<Vec<Value>>> {
        match self {
            Self::Pool(Database::Sqlite(pool)) => pool.reader().await?.query(sql, values).await,
            // Boxed because its future is large, and every caller's would hold a copy.
            Self::Pool(Database::Postgres(pool)) => {
                Box::pin(async { pool.lease().await?.query(sql, values).await }).await
            }
            Self::Sqlite(lease) => lease.query(sql, values).await,
            Self::Postgres(lease) => Box::pin(lease.query(sql, values)).await,
        }
    }

    pub async fn execute(&mut self, sql: &str, values: Vec<Value>) -> Result<u64> {
        match self {
            Self::Pool(_) => Err(outside_transaction()),
            Self::Sqlite(lease) => lease.execute(sql, values).await,
            Self::Postgres(lease) => Box::pin(lease.execute(sql, values)).await,
        }
    }

    /// Runs schema statements while no other process can. `/* sqlite: … */` is text for SQLite alone.
    pub async fn change_schema(&mut self, script: &str) -> Result<()> {
        match self {
            Self::Pool(_) => Err(outside_transaction()),
            Self::Sqlite(lease) => lease.script(script.replace("/* sqlite: WITHOUT ROWID */", "WITHOUT ROWID")).await,
            Self::Postgres(lease) => lease.change_schema(script).await,
        }
    }

    pub async fn commit(self) -> Result<()> {
        match self {
            Self::Pool(_) => Err(outside_transaction()),
            Self::Sqlite(mut lease) => lease.script("COMMIT".into()).await,
            Self::Postgres(mut lease) => lease.commit().await,
        }
    }
}

fn outside_transaction() -> StoreError {
    StoreError::Failed("a write was attempted outside a transaction".into())
}
