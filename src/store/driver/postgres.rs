//! PostgreSQL: a pool in which nothing waits for ever and no connection returns mid-transaction.

use std::error::Error as _;
use std::time::Duration;

use bytes::BytesMut;
use deadpool_postgres::{Hook, HookError, Manager, Object, PoolError};
use futures_util::{FutureExt, TryStreamExt};
use tokio::time::timeout;
use tokio_postgres::config::TargetSessionAttrs;
use tokio_postgres::types::{IsNull, ToSql, Type, to_sql_checked};

use super::{Outcome, Statement};
use crate::store::rows::Value;
use crate::store::{Result, StoreError};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(4);
const READ_TIMEOUT: Duration = Duration::from_secs(4);
/// Longer than the lock time-out, which outlasts the idle one: a frozen node's locks are freed before we give up.
const WRITE_TIMEOUT: Duration = Duration::from_secs(7);
const SESSION_SETUP: &str = "SET idle_in_transaction_session_timeout = '3s'; SET lock_timeout = '6s'; \
    SET statement_timeout = '30s'; SET default_transaction_isolation = 'read committed'; \
    SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'";
const SCHEMA_LOCK: &str = "SET LOCAL lock_timeout = 0; SET LOCAL statement_timeout = 0; SELECT pg_advisory_xact_lock(7308327829087219560)";

#[derive(Clone)]
pub struct Pool(deadpool_postgres::Pool);

impl Pool {
    pub async fn open(url: &str, connections: usize) -> Result<Self> {
        let (mut config, tls) = super::postgres_tls::configure(url)?;
        // A replica lags, and would let a revoked key through.
        config.target_session_attrs(TargetSessionAttrs::ReadWrite);
        config.keepalives_idle(Duration::from_secs(30));
        if config.get_application_name().is_none() {
            config.application_name("elektrohub");
        }
        let set_up = Hook::async_fn(|client, _| {
            Box::pin(async move {
                client
                    .batch_execute(SESSION_SETUP)
                    .await
                    .map_err(HookError::Backend)
            })
        });
        let pool = deadpool_postgres::Pool::builder(Manager::new(config, tls))
            .max_size(connections)
            .post_create(set_up)
            .build();
        let pool = Self(pool.map_err(|error| StoreError::Failed(error.to_string()))?);
        pool.lease().await?;
        Ok(pool)
    }

    pub async fn lease(&self) -> Result<Lease> {
        match timeout(CONNECT_TIMEOUT, self.0.get()).await {
            Ok(Ok(client)) => Ok(Lease {
                client: Some(client),
                in_transaction: false,
            }),
            Ok(Err(PoolError::Backend(error))) => Err(StoreError::Unreachable(describe(&error))),
            Ok(Err(error)) => Err(StoreError::Unreachable(error.to_string())),
            Err(_) => Err(StoreError::Unreachable(
                "no PostgreSQL connection came in time".into(),
            )),
        }
    }

    pub async fn begin(&self) -> Result<Lease> {
        let mut lease = self.lease().await?;
        lease.in_transaction = true;
        let result = timeout(READ_TIMEOUT, lease.client()?.batch_execute("BEGIN")).await;
        lease.settle(result)?;
        Ok(lease)
    }
}

pub struct Lease {
    client: Option<Object>,
    in_transaction: bool,
}

type Timed<T> =
    std::result::Result<std::result::Result<T, tokio_postgres::Error>, tokio::time::error::Elapsed>;

impl Lease {
    fn client(&self) -> Result<&Object> {
        self.client
            .as_ref()
            .ok_or_else(|| StoreError::Failed("the transaction has ended".into()))
    }

    /// Closes the connection after any failure: it may be dead, and an aborted transaction must not seem to commit.
    fn settle<T>(&mut self, result: Timed<T>) -> Result<T> {
        let result = match result {
            Ok(result) => result.map_err(StoreError::from),
            Err(_) => Err(StoreError::Unreachable(
                "PostgreSQL did not answer in time".into(),
            )),
        };
        if result.is_err() {
            drop(self.client.take().map(Object::take));
        }
        result
    }

    pub async fn run_all(&mut self, statements: Vec<Statement>) -> Result<Vec<Outcome>> {
        let limit = if self.in_transaction {
            WRITE_TIMEOUT
        } else {
            READ_TIMEOUT
        };
        let result = timeout(limit, pipeline(self.client()?, &statements)).await;
        self.settle(result)
    }

    /// No time limit: a migration takes as long as the data is large.
    pub async fn change_schema(&mut self, script: &str) -> Result<()> {
        let result = self
            .client()?
            .batch_execute(&format!("{SCHEMA_LOCK}; {script}"))
            .await;
        self.settle(Ok(result))
    }

    pub async fn commit(&mut self) -> Result<()> {
        let result = timeout(WRITE_TIMEOUT, self.client()?.batch_execute("COMMIT")).await;
        self.settle(result)?;
        self.in_transaction = false;
        Ok(())
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let Some(client) = self.client.take().filter(|_| self.in_transaction) else {
            return;
        };
        let Ok(runtime) = tokio::runtime::Handle::try_current() else {
            return drop(Object::take(client));
        };
        runtime.spawn(async move {
            if !matches!(
                timeout(WRITE_TIMEOUT, client.batch_execute("ROLLBACK")).await,
                Ok(Ok(()))
            ) {
                drop(Object::take(client));
            }
        });
    }
}

/// Sends every statement before it reads the first answer.
async fn pipeline(
    client: &Object,
    statements: &[Statement],
) -> std::result::Result<Vec<Outcome>, tokio_postgres::Error> {
    let mut prepared = Vec::with_capacity(statements.len());
    for statement in statements {
        prepared.push(client.prepare_cached(&statement.sql).await?);
    }
    let mut sent = Vec::with_capacity(statements.len());
    for (prepared, statement) in prepared.iter().zip(statements) {
        let mut query = Box::pin(client.query_raw(prepared, &statement.values));
        // The driver sends a query when it is first polled, so this fixes their order.
        sent.push((query.as_mut().now_or_never(), query));
    }
    let mut outcomes = Vec::with_capacity(sent.len());
    for (answered, query) in sent {
        let mut answer = std::pin::pin!(if let Some(answer) = answered {
            answer
        } else {
            query.await
        }?);
        let mut rows = Vec::new();
        while let Some(row) = answer.try_next().await? {
            rows.push(read_row(&row)?);
        }
        outcomes.push(Outcome {
            rows,
            changed: answer.rows_affected().unwrap_or(0),
        });
    }
    Ok(outcomes)
}

fn read_row(row: &tokio_postgres::Row) -> std::result::Result<Vec<Value>, tokio_postgres::Error> {
    let read = |(index, column): (usize, &tokio_postgres::Column)| {
        let value = match *column.type_() {
            Type::INT8 => row.try_get::<_, Option<i64>>(index)?.map(Value::Integer),
            Type::FLOAT8 => row.try_get::<_, Option<f64>>(index)?.map(Value::Real),
            _ => row.try_get::<_, Option<String>>(index)?.map(Value::Text),
        };
        Ok(value.unwrap_or(Value::Null))
    };
    row.columns().iter().enumerate().map(read).collect()
}

impl ToSql for Value {
    fn to_sql(
        &self,
        kind: &Type,
        out: &mut BytesMut,
    ) -> std::result::Result<IsNull, Box<dyn std::error::Error + Sync + Send>> {
        match self {
            Self::Null => Ok(IsNull::Yes),
            Self::Integer(number) => number.to_sql_checked(kind, out),
            Self::Real(number) => number.to_sql_checked(kind, out),
            Self::Text(text) => text.to_sql_checked(kind, out),
        }
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    to_sql_checked!();
}

impl std::fmt::Debug for Value {
    /// The driver can log its parameters, which are users' data.
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Value")
    }
}

/// Leaves out the server's `DETAIL`, which quotes row values.
fn describe(error: &tokio_postgres::Error) -> String {
    match (error.as_db_error(), error.source()) {
        (Some(refusal), _) => format!("PostgreSQL: {}", refusal.message()),
        (None, Some(cause)) => format!("PostgreSQL: {error}: {cause}"),
        (None, None) => format!("PostgreSQL: {error}"),
    }
}

impl From<tokio_postgres::Error> for StoreError {
    fn from(error: tokio_postgres::Error) -> Self {
        let cause = describe(&error);
        match error.code().map(tokio_postgres::error::SqlState::code) {
            Some("53100") => Self::Full(cause),
            Some("23503" | "23505" | "40001" | "40P01") => Self::Contended(cause),
            // Connection, transaction state, resources, locks, shutdown and I/O.
            Some(code)
                if !["08", "25", "53", "55", "57", "58"]
                    .iter()
                    .any(|class| code.starts_with(class)) =>
            {
                Self::Failed(cause)
            }
            _ => Self::Unreachable(cause),
        }
    }
}
