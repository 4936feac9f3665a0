//! PostgreSQL: a pool in which nothing waits for ever and no connection returns mid-transaction.

use std::error::Error as _;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use bytes::BytesMut;
use deadpool_postgres::Object;
use futures_util::{FutureExt, TryStreamExt};
use tokio::time::error::Elapsed;
use tokio::time::timeout;

use tokio_postgres::error::SqlState;
use tokio_postgres::types::{IsNull, ToSql, Type, to_sql_checked};
use tokio_postgres::{Column, Row, RowStream, SimpleQueryMessage};

use super::postgres_hosts::Hosts;
use super::{Outcome, Statement};
use crate::store::rows::Value;
use crate::store::{Result, StoreError, decode};

const READ_TIMEOUT: Duration = Duration::from_secs(4);
/// Longer than the lock time-out, which outlasts the idle one: a frozen node's locks are freed
/// before we give up.
const WRITE_TIMEOUT: Duration = Duration::from_secs(7);

/// Every node and release must use the same lock number, or two could migrate at once.
const SCHEMA_LOCK: &str = "SET LOCAL lock_timeout = 0;
    SET LOCAL statement_timeout = 0;
    SELECT pg_advisory_xact_lock(7308327829087219560)";

/// The errors of a transaction that another one got ahead of.
const LOST_RACES: [SqlState; 4] = [
    SqlState::FOREIGN_KEY_VIOLATION,
    SqlState::UNIQUE_VIOLATION,
    SqlState::T_R_SERIALIZATION_FAILURE,
    SqlState::T_R_DEADLOCK_DETECTED,
];

/// The classes of SQLSTATE that say nothing against the statement itself.
const OUTAGE_CLASSES: [&str; 6] = [
    "08", // Connection.
    "25", // Transaction state.
    "53", // Resources.
    "55", // Locks.
    "57", // Shutdown.
    "58", // I/O.
];

type DriverResult<T> = std::result::Result<T, tokio_postgres::Error>;
type Timed<T> = std::result::Result<DriverResult<T>, Elapsed>;

#[derive(Clone)]
pub struct Pool {
    hosts: Arc<Hosts>,
    /// That of the master key which this process seals under.
    key_tag: Arc<OnceLock<String>>,
}

impl Pool {
    pub async fn open(url: &str, connections: usize) -> Result<Self> {
        let hosts = Hosts::new(url, connections)?;
        hosts.check_sessions_are_kept().await?;

        // The pool connects lazily, and a wrong URL should fail here.
        let pool = Self {
            hosts: Arc::new(hosts),
            key_tag: Arc::default(),
        };
        pool.lease().await?;

        Ok(pool)
    }

    pub async fn lease(&self) -> Result<Lease> {
        Ok(Lease {
            client: Some(self.hosts.connection().await?),
            in_transaction: false,
        })
    }

    /// The database's encoding, if it cannot hold all of Unicode.
    pub async fn narrow_encoding(&self) -> Result<Option<String>> {
        let query = Statement::new("SELECT current_setting('server_encoding')", Vec::new());
        let outcome = self
            .lease()
            .await?
            .run_all(vec![query])
            .await?
            .pop()
            .unwrap_or_default();
        let encoding: Option<String> = decode(outcome)?.pop();

        // SQL_ASCII stores any bytes as they are.
        Ok(encoding.filter(|name| name != "UTF8" && name != "SQL_ASCII"))
    }

    pub async fn begin(&self) -> Result<Lease> {
        let mut lease = self.lease().await?;
        // Set first, so that a caller who is cancelled during `BEGIN` still rolls back.
        lease.in_transaction = true;

        let Some(own_tag) = self.key_tag.get() else {
            let result = timeout(READ_TIMEOUT, lease.client()?.batch_execute("BEGIN")).await;
            return lease.close_on_failure(result).map(|()| lease);
        };

        // A rotation cannot see a node that is cut off. It locks this table, so the answer holds until the commit.
        let beginning = lease
            .client()?
            .simple_query("BEGIN; SELECT tag FROM master_key_check");
        let result = timeout(READ_TIMEOUT, beginning).await;
        let is_another = |message: &SimpleQueryMessage| matches!(message, SimpleQueryMessage::Row(row) if row.get(0) != Some(own_tag));

        if lease.close_on_failure(result)?.iter().any(is_another) {
            return Err(StoreError::Unreachable(
                "it is under another master key by now".into(),
            ));
        }
        Ok(lease)
    }

    /// From now on no transaction begins unless the database is under the master key with this tag.
    pub fn require_key_tag(&self, tag: String) {
        self.key_tag.get_or_init(|| tag);
    }

    /// Whether a commit could be missing from the host that a failover moves to.
    pub async fn fails_over_with_loss(&self) -> Result<bool> {
        if !self.hosts.are_several() {
            return Ok(false);
        }

        let sql = "SELECT 'waits' WHERE current_setting('synchronous_standby_names') <> ''
                   AND current_setting('synchronous_commit') <> 'local'";
        let outcomes = self
            .lease()
            .await?
            .run_all(vec![Statement::new(sql, Vec::new())])
            .await?;
        Ok(outcomes.iter().all(|outcome| outcome.rows.is_empty()))
    }
}

/// The use of one connection. Dropping it rolls back an open transaction.
pub struct Lease {
    /// `None` once a failure has closed it.
    client: Option<Object>,
    in_transaction: bool,
}

impl Lease {
    fn client(&self) -> Result<&Object> {
        self.client
            .as_ref()
            .ok_or_else(|| StoreError::Failed("the transaction has ended".into()))
    }

    /// Closes the connection after any failure: it may be dead, and an aborted transaction must not
    /// seem to commit.
    fn close_on_failure<T>(&mut self, result: Timed<T>) -> Result<T> {
        let error = match result {
            Ok(Ok(value)) => return Ok(value),
            Ok(Err(error)) => StoreError::from(error),
            Err(_) => StoreError::Unreachable("PostgreSQL did not answer in time".into()),
        };

        if let Some(client) = self.client.take() {
            close(client);
        }

        Err(error)
    }

    pub async fn run_all(&mut self, statements: Vec<Statement>) -> Result<Vec<Outcome>> {
        let limit = if self.in_transaction {
            WRITE_TIMEOUT
        } else {
            READ_TIMEOUT
        };

        let result = timeout(limit, pipeline(self.client()?, &statements)).await;
        self.close_on_failure(result)
    }

    /// No time limit: a migration takes as long as the data is large.
    pub async fn change_schema(&mut self, script: &str) -> Result<()> {
        let script = format!("{SCHEMA_LOCK}; {script}");
        let result = self.client()?.batch_execute(&script).await;

        self.close_on_failure(Ok(result))
    }

    pub async fn commit(&mut self) -> Result<()> {
        let result = timeout(WRITE_TIMEOUT, self.client()?.batch_execute("COMMIT")).await;
        self.close_on_failure(result)?;

        self.in_transaction = false;
        Ok(())
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let Some(client) = self.client.take() else {
            return;
        };
        if !self.in_transaction {
            return;
        }

        if let Ok(runtime) = tokio::runtime::Handle::try_current() {
            runtime.spawn(roll_back(client));
        } else {
            close(client);
        }
    }
}

/// The connection returns to the pool only if the rollback works.
async fn roll_back(client: Object) {
    let result = timeout(WRITE_TIMEOUT, client.batch_execute("ROLLBACK")).await;

    if !matches!(result, Ok(Ok(()))) {
        close(client);
    }
}

/// Merely dropping the connection would return it to the pool.
fn close(client: Object) {
    drop(Object::take(client));
}

/// Sends every statement before it reads the first answer.
async fn pipeline(client: &Object, statements: &[Statement]) -> DriverResult<Vec<Outcome>> {
    let mut prepared = Vec::with_capacity(statements.len());
    for statement in statements {
        prepared.push(client.prepare_cached(&statement.sql).await?);
    }

    let mut sent = Vec::with_capacity(statements.len());
    for (prepared, statement) in prepared.iter().zip(statements) {
        let mut query = Box::pin(client.query_raw(prepared, &statement.values));
        // The driver sends a query when it is first polled, so this fixes their order.
        let early_answer = query.as_mut().now_or_never();
        sent.push((early_answer, query));
    }

    let mut outcomes = Vec::with_capacity(sent.len());
    for (early_answer, query) in sent {
        let answer = match early_answer {
            Some(answer) => answer?,
            None => query.await?,
        };
        outcomes.push(read_outcome(answer).await?);
    }

    Ok(outcomes)
}

async fn read_outcome(answer: RowStream) -> DriverResult<Outcome> {
    let mut answer = std::pin::pin!(answer);

    let mut rows = Vec::new();
    while let Some(row) = answer.try_next().await? {
        rows.push(read_row(&row)?);
    }

    Ok(Outcome {
        rows,
        changed: answer.rows_affected().unwrap_or(0),
    })
}

fn read_row(row: &Row) -> DriverResult<Vec<Value>> {
    let read = |(index, column): (usize, &Column)| {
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

    /// The type is checked in `to_sql`, once the kind of value is known.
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
pub(super) fn describe(error: &tokio_postgres::Error) -> String {
    match (error.as_db_error(), error.source()) {
        (Some(refusal), _) => format!("PostgreSQL: {}", refusal.message()),
        (None, Some(cause)) if cause.to_string().contains("UnsupportedCertVersion") => {
            "PostgreSQL's certificate is of X.509 version 1, which cannot be verified; \
             issue it again with a subjectAltName"
                .to_owned()
        }
        (None, Some(cause)) if error.to_string().contains("TLS") => format!(
            "PostgreSQL: {error}: {cause}. Off loopback, the server is verified unless DATABASE_URL has another sslmode; \
             name a private authority with sslrootcert"
        ),
        (None, Some(cause)) => format!("PostgreSQL: {error}: {cause}"),
        (None, None) => format!("PostgreSQL: {error}"),
    }
}

impl From<tokio_postgres::Error> for StoreError {
    fn from(error: tokio_postgres::Error) -> Self {
        let cause = describe(&error);
        let Some(state) = error.code() else {
            return Self::Unreachable(cause);
        };

        let is_in_class = |class: &&str| state.code().starts_with(class);
        if *state == SqlState::DISK_FULL {
            Self::Full(cause)
        } else if *state == SqlState::UNTRANSLATABLE_CHARACTER {
            Self::Unstorable
        } else if LOST_RACES.contains(state) {
            Self::Contended(cause)
        } else if OUTAGE_CLASSES.iter().any(is_in_class) {
            Self::Unreachable(cause)
        } else {
            Self::Failed(cause)
        }
    }
}
