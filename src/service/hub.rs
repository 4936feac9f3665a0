//! What one process shares, and the work it does in the background.

use std::num::NonZero;
use std::sync::Arc;

use tokio::sync::Notify;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use crate::config::Config;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::Clock;
use crate::model::common::vault::Vault;
use crate::model::identity::account::Account;
use crate::service::access::signing_queue::SigningQueue;
use crate::service::billing::usage;
use crate::service::common::shares::Shares;
use crate::service::metering::{ingest, live};
use crate::service::{access, database, janitor, metrics, webhooks};
use crate::store::{Store, Transaction};

#[derive(Clone)]
pub struct Hub(Arc<Shared>);

pub struct Shared {
    pub config: Config,
    pub clock: Clock,
    pub metrics: metrics::Metrics,
    /// Cancelled when shutdown begins: no new connections, and feeds close.
    pub draining: CancellationToken,
    /// Bytes of large request bodies in flight. Parsed, they take several times as much.
    pub uploads: Shares,
    pub(super) store: Store,
    pub(super) vault: Vault,
    pub(super) door: access::Door,
    pub(super) meters: usage::Meters,
    pub(super) ingest: ingest::Queue,
    pub(super) feeds: live::Feeds,
    pub(super) outbox_filled: Notify,
    pub(super) data_discarded: Notify,
    pub(super) hashing: Shares,
    /// Turns at signing tokens and at building reports, so that neither crowds out key checks.
    pub(super) signing: SigningQueue,
    pub(super) reporting: Shares,
    /// Cancelled once requests have drained.
    pub(super) stopping: CancellationToken,
    pub(super) tasks: TaskTracker,
}

impl std::ops::Deref for Hub {
    type Target = Shared;

    fn deref(&self) -> &Shared {
        &self.0
    }
}

impl Hub {
    /// Enough for a command. A server also calls [`Hub::start`].
    pub async fn open(config: Config, clock: Clock) -> Result<Self> {
        let (store, vault) = database::open(&config).await?;
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        Ok(Self(Arc::new(Shared {
            config,
            clock,
            metrics: metrics::Metrics::default(),
            draining: CancellationToken::new(),
            store,
            vault,
            door: access::Door::new(),
            meters: usage::Meters::default(),
            ingest: ingest::Queue::new(),
            feeds: live::Feeds::default(),
            outbox_filled: Notify::new(),
            data_discarded: Notify::new(),
            hashing: Shares::new((cores / 2).clamp(1, 4), 1),
            signing: SigningQueue::new(cores),
            reporting: Shares::new(6, 2),
            uploads: Shares::new(32 << 20, 16 << 20),
            stopping: CancellationToken::new(),
            tasks: TaskTracker::new(),
        })))
    }

    pub async fn start(&self) -> Result<()> {
        access::signing_keys::ensure_key(self).await?;
        // Its own connection, so that a busy pool cannot make the cache lose its trust.
        let log = Store::connect(&database::location(&self.config), 1).await?;
        self.run_until_stopped(access::revocation::follow(self.clone(), log));
        self.run_until_stopped(ingest::run(self.clone()));
        self.run_until_stopped(live::pump(self.clone()));
        self.run_until_stopped(usage::flush_regularly(self.clone()));
        self.run_until_stopped(janitor::run(self.clone()));
        self.run_until_stopped(webhooks::dispatch::run(self.clone()));
        Ok(())
    }

    pub(super) fn run_until_stopped(&self, work: impl Future<Output = ()> + Send + 'static) {
        self.tasks
            .spawn(self.stopping.clone().run_until_cancelled_owned(work));
    }

    /// Ends the background work and writes out the usage that was still only counted in memory.
    pub async fn stop(&self) -> Result<()> {
        self.draining.cancel();
        self.stopping.cancel();
        self.tasks.close();
        self.tasks.wait().await;
        usage::flush(self, usage::Flush::Everything).await
    }

    pub async fn check_database(&self) -> Result<()> {
        Ok(self.store.read().ping().await?)
    }

    /// A transaction that holds the account's lock, for its owner or the operator.
    pub(super) async fn begin_for(&self, account_id: &str) -> Result<(Transaction, Account)> {
        lock_account(self.store.begin_urgently_at(account_id).await?, account_id).await
    }

    /// The same for an API call. These give way, so that a flood from a leaked key cannot hold up its own roll.
    pub(super) async fn begin_for_call(&self, account_id: &str) -> Result<(Transaction, Account)> {
        lock_account(self.store.begin_at(account_id).await?, account_id).await
    }
}

async fn lock_account(mut tx: Transaction, account_id: &str) -> Result<(Transaction, Account)> {
    let account = tx
        .lock_account(account_id)
        .await?
        .ok_or_else(|| problem!(NotFound, "error-no-account"))?;
    Ok((tx, account))
}

/// Runs CPU-bound work off the async threads.
pub(super) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    tokio::task::spawn_blocking(work)
        .await
        .map_err(Problem::internal)?
}
