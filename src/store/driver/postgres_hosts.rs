//! Getting a connection from whichever of the URL's hosts is the primary.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use deadpool_postgres::{Hook, HookError, Manager, Object, Pool, PoolError};
use tokio::time::timeout;
use tokio_postgres::config::{Host, SslMode, TargetSessionAttrs};
use tokio_postgres::{Client, Config, SimpleQueryMessage};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::postgres::describe;
use super::postgres_url::PostgresUrl;
use crate::store::{Result, StoreError};

/// For each host.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(4);
/// For each of a host's addresses, so that a silent one leaves time for the next.
const ADDRESS_TIMEOUT: Duration = Duration::from_secs(2);
const KEEPALIVE_IDLE: Duration = Duration::from_secs(30);

const SESSION_SETUP: &str = "SET idle_in_transaction_session_timeout = '3s';
    SET lock_timeout = '6s';
    SET statement_timeout = '30s';
    SET default_transaction_isolation = 'read committed';
    SELECT set_config('synchronous_commit', 'on', false)
    WHERE current_setting('synchronous_commit') = 'off'";

pub struct Hosts {
    pools: Vec<(Config, Pool)>,
    tls: MakeRustlsConnect,
    /// The index of the host that answered last, which is tried first.
    current: AtomicUsize,
}

impl Hosts {
    /// It connects to none yet.
    pub fn new(url: &str, connections: usize) -> Result<Self> {
        let url = PostgresUrl::parse(url)?;
        let options = url.tls.with_defaults(&url.hosts);
        let encryption = options.encryption()?;
        let tls = options.connector()?;

        let mut pools = Vec::new();
        for mut config in url.hosts {
            // PostgreSQL speaks no TLS over a Unix socket, whatever the mode.
            let is_socket =
                matches!(config.get_hosts(), [Host::Unix(_)]) && config.get_hostaddrs().is_empty();
            config.ssl_mode(if is_socket {
                SslMode::Disable
            } else {
                encryption
            });
            add_our_settings(&mut config);

            let pool = new_pool(config.clone(), tls.clone(), connections)?;
            pools.push((config, pool));
        }

        Ok(Self {
            pools,
            tls,
            current: AtomicUsize::new(0),
        })
    }

    pub fn are_several(&self) -> bool {
        self.pools.len() > 1
    }

    /// The hosts' indexes, the most promising first.
    fn in_order(&self) -> impl Iterator<Item = usize> {
        let current = self.current.load(Relaxed);
        (current..self.pools.len()).chain(0..current)
    }

    pub async fn connection(&self) -> Result<Object> {
        let mut failures = Vec::new();

        for index in self.in_order() {
            failures.push(
                match timeout(CONNECT_TIMEOUT, self.pools[index].1.get()).await {
                    Ok(Ok(client)) => {
                        self.current.store(index, Relaxed);
                        return Ok(client);
                    }
                    Ok(Err(PoolError::Backend(error))) => describe(&error),
                    Ok(Err(error)) => error.to_string(),
                    Err(_) => "no PostgreSQL connection came in time".into(),
                },
            );
        }

        Err(StoreError::Unreachable(failures.join("; ")))
    }

    /// Refuses a pooler that does not keep one server session for each connection. Prepared
    /// statements would fail behind it, and the time-outs that free a frozen node's locks would be
    /// lost. Whatever else goes wrong here is left for the pool to report.
    pub async fn check_sessions_are_kept(&self) -> Result<()> {
        for index in self.in_order() {
            let config = &self.pools[index].0;
            let Ok(Some(first)) = timeout(CONNECT_TIMEOUT, self.connect_alone(config)).await else {
                continue;
            };
            self.current.store(index, Relaxed);

            if timeout(CONNECT_TIMEOUT, self.shares_sessions(config, &first)).await
                == Ok(Some(true))
            {
                return Err(StoreError::Failed(
                    "DATABASE_URL leads to a connection pooler, such as PgBouncer, in transaction or \
                     statement mode. Use its session mode, or connect to PostgreSQL directly".into(),
                ));
            }
            break;
        }

        Ok(())
    }

    /// Outside the pool, so that none of our settings is left on a session that others share.
    async fn connect_alone(&self, config: &Config) -> Option<Client> {
        let (client, connection) = config.connect(self.tls.clone()).await.ok()?;
        tokio::spawn(connection);

        Some(client)
    }

    /// Whether two connections meet one server process, or one connection meets two.
    async fn shares_sessions(&self, config: &Config, first: &Client) -> Option<bool> {
        let second = &self.connect_alone(config).await?;
        let own = [process_of(first).await?, process_of(second).await?];
        if own[0] == own[1] {
            return Some(true);
        }

        // Not in strict turns, which a pooler's round robin could keep step with.
        for index in [1, 0, 0, 1, 0, 1, 1, 0] {
            if process_of([first, second][index]).await? != own[index] {
                return Some(true);
            }
        }

        Some(false)
    }
}

async fn process_of(client: &Client) -> Option<String> {
    let messages = client.simple_query("SELECT pg_backend_pid()").await.ok()?;

    messages.iter().find_map(|message| match message {
        SimpleQueryMessage::Row(row) => row.get(0).map(str::to_owned),
        _ => None,
    })
}

fn add_our_settings(config: &mut Config) {
    // A replica lags, and would let a revoked key through.
    config.target_session_attrs(TargetSessionAttrs::ReadWrite);
    config.keepalives_idle(KEEPALIVE_IDLE);

    if config.get_connect_timeout().is_none() {
        config.connect_timeout(ADDRESS_TIMEOUT);
    }
    if config.get_application_name().is_none() {
        config.application_name("elektrohub");
    }
}

fn new_pool(config: Config, tls: MakeRustlsConnect, connections: usize) -> Result<Pool> {
    let set_up = Hook::async_fn(|client, _| {
        Box::pin(async move {
            let result = client.batch_execute(SESSION_SETUP).await;
            result.map_err(HookError::Backend)
        })
    });

    Pool::builder(Manager::new(config, tls))
        .max_size(connections)
        .post_create(set_up)
        .build()
        .map_err(|error| StoreError::Failed(error.to_string()))
}
