//! What one process shares, and the work it does in the background. The hub only assembles the
//! groups' own state.

use std::num::NonZero;
use std::sync::Arc;

use futures_util::FutureExt;
use prometheus_client::metrics::histogram::Histogram;
use tokio::sync::Notify;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use crate::config::Config;
use crate::model::common::problem::Result;
use crate::model::common::time::Clock;
use crate::model::common::vault::Vault;
use crate::runtime::fair_semaphore::FairSemaphore;
use crate::service::billing::flush::{Flush, flush, flush_regularly};
use crate::service::common::metrics::{Metrics, latency_histogram};
use crate::service::common::shares::Shares;
use crate::service::common::sockets::SocketLimits;
use crate::service::{access, billing, database, identity, janitor, metering, oauth, webhooks};
use crate::store::Store;

/// Bytes of large request bodies that a node holds at once.
const UPLOAD_BYTES: usize = 32 << 20;
const UPLOAD_BYTES_PER_ACCOUNT: usize = 16 << 20;

/// A handle to the running hub. Clones are cheap, and share everything.
#[derive(Clone)]
pub struct Hub(Arc<Shared>);

/// What a [`Hub`] points to.
pub struct Shared {
    pub config: Config,
    pub clock: Clock,
    pub metrics: Metrics,
    /// Cancelled when shutdown begins: no new connections, and feeds close.
    pub draining: CancellationToken,
    /// Bytes of large request bodies in flight. Parsed, they take several times as much.
    pub uploads: FairSemaphore,
    pub(super) shares: Shares,
    pub(super) latency: Histogram,
    pub(super) store: Store,
    pub(super) vault: Vault,
    _sharing: super::master_key::Sharing,
    /// Wakes the janitor, when a deletion has left rows for it.
    pub(super) data_discarded: Notify,
    pub(super) tasks: TaskTracker,
    /// Cancelled once requests have drained.
    stopping: CancellationToken,

    pub(super) metering: metering::State,
    pub(super) webhooks: webhooks::State,
    pub(super) oauth: oauth::State,
    pub(super) identity: identity::State,
    pub(super) access: access::State,
    pub(super) billing: billing::State,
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
        let (store, vault, sharing) = database::open(&config).await?;

        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        let access = access::State::new(&config, cores);
        let identity = identity::State::new(&config, cores);

        let metering = metering::State::new(&access.door, SocketLimits::of_hub(&config));

        Ok(Self(Arc::new(Shared {
            config,
            clock,
            metrics: Metrics::default(),
            draining: CancellationToken::new(),
            uploads: FairSemaphore::new(UPLOAD_BYTES, UPLOAD_BYTES_PER_ACCOUNT),
            shares: Shares::new(),
            latency: latency_histogram(),
            store,
            vault,
            _sharing: sharing,
            data_discarded: Notify::new(),
            tasks: TaskTracker::new(),
            stopping: CancellationToken::new(),
            metering,
            webhooks: webhooks::State::default(),
            oauth: oauth::State::new(&access.door),
            identity,
            access,
            billing: billing::State::default(),
        })))
    }

    /// Starts the background work that a server needs.
    pub async fn start(&self) -> Result<()> {
        database::check_failover(&self.config, &self.store).await?;
        billing::statements::check_plans_in_use(self).await?;
        access::signing_keys::ensure_key(self).await?;

        // Its own connection, so that a busy pool cannot make the cache lose its trust.
        let log = Store::connect(&database::location(&self.config), 1).await?;
        self.run_until_stopped(access::revocation::follow(self.clone(), log));

        self.run_until_stopped(flush_regularly(self.clone()));
        self.run_until_stopped(billing::request_log::flush_regularly(self.clone()));
        self.run_until_stopped(billing::synchronisation::run(self.clone()));
        self.run_until_stopped(janitor::run(self.clone()));
        if self.config.meter_api {
            self.run_until_stopped(webhooks::dispatch::run(self.clone()));
            metering::start(self);
        }

        Ok(())
    }

    pub(super) fn run_until_stopped(&self, work: impl Future<Output = ()> + Send + 'static) {
        self.tasks.spawn(
            self.stopping
                .clone()
                .run_until_cancelled_owned(work.boxed()),
        );
    }

    /// Ends the background work now, without waiting for requests to drain.
    pub(super) fn begin_to_stop(&self) {
        self.draining.cancel();
        self.stopping.cancel();
    }

    /// Ends the background work and writes out the usage that was still only counted in memory.
    pub async fn stop(&self) -> Result<()> {
        self.begin_to_stop();
        self.tasks.close();
        self.tasks.wait().await;

        flush(self, Flush::Everything).await?;
        billing::request_log::flush(self, None).await
    }

    /// Fails unless the database answers.
    pub async fn check_database(&self) -> Result<()> {
        Ok(self.store.read().ping().await?)
    }
}
