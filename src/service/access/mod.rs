//! The one door: a bearer string goes in, and a principal or a refusal comes out.

mod cache;
mod credential;
pub(crate) mod idempotency;
pub(crate) mod keys;
pub mod rate;
mod resolve;
pub(super) mod revocation;
pub(crate) mod signing_keys;
pub(crate) mod signing_queue;

use std::net::IpAddr;
use std::sync::Arc;

use tokio::sync::Semaphore;

pub(super) use self::cache::Dependent;
use self::cache::{Trust, TrustedCache};
pub use self::credential::{Credential, CredentialKind, Principal};
use self::rate::{Allowance, Limiter};
use self::signing_keys::Keyring;
use crate::model::access::bearer;
use crate::model::access::revocation::Revoked;
use crate::model::common::ids::StreamId;
use crate::model::common::network::visitor;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::SecretHash;
use crate::model::common::time::uptime;
use crate::service::Hub;
use crate::service::metering::live::Audience;
use crate::service::oauth::clients::Client;

const CACHED_CREDENTIALS: usize = 200_000;
const TRACKED_VISITORS: usize = 100_000;
const SUSPICION_SECONDS: u64 = 10;

pub struct Door {
    trust: Trust,
    credentials: TrustedCache<SecretHash, Credential>,
    clients: TrustedCache<String, Client>,
    audiences: TrustedCache<StreamId, Audience>,
    keyring: TrustedCache<(), Keyring>,
    /// Allowances that are per visitor: a publishable key's, and a public app's.
    visitors: quick_cache::sync::Cache<(Arc<str>, IpAddr), Arc<Limiter>>,
    /// When each address last sent a made-up credential. Their look-ups queue in one narrow lane.
    suspects: quick_cache::sync::Cache<IpAddr, u64>,
    suspects_lane: Semaphore,
}

impl Door {
    pub(super) fn new() -> Self {
        Self {
            trust: Trust::default(),
            credentials: TrustedCache::new(CACHED_CREDENTIALS),
            clients: TrustedCache::new(10_000),
            audiences: TrustedCache::new(100_000),
            keyring: TrustedCache::new(64),
            visitors: quick_cache::sync::Cache::new(TRACKED_VISITORS),
            suspects: quick_cache::sync::Cache::new(TRACKED_VISITORS),
            suspects_lane: Semaphore::new(1),
        }
    }

    pub(super) fn is_trusted(&self) -> bool {
        self.trust.holds()
    }

    pub(super) fn cached_credentials(&self) -> usize {
        self.credentials.len()
    }

    /// Changes whenever something is revoked, or the log cannot be read.
    pub(super) fn changes(&self) -> tokio::sync::watch::Receiver<()> {
        self.trust.changes.subscribe()
    }

    /// `None` evicts everything.
    fn evict(&self, subjects: Option<&Revoked>) {
        self.trust.while_evicting(|| {
            self.credentials.evict(subjects);
            self.clients.evict(subjects);
            self.audiences.evict(subjects);
            self.keyring.evict(subjects);
        });
    }

    pub(super) async fn client(
        &self,
        id: &str,
        load: impl Future<Output = Result<Client>>,
    ) -> Result<Arc<Client>> {
        self.clients
            .get_or_load(&self.trust, id.to_owned(), load)
            .await
    }

    pub(super) async fn audience(
        &self,
        id: StreamId,
        load: impl Future<Output = Result<Audience>>,
    ) -> Result<Arc<Audience>> {
        self.audiences.get_or_load(&self.trust, id, load).await
    }

    pub(super) async fn keyring(
        &self,
        load: impl Future<Output = Result<Keyring>>,
    ) -> Result<Arc<Keyring>> {
        self.keyring.get_or_load(&self.trust, (), load).await
    }
}

/// Where a request comes from.
#[derive(Clone, Copy)]
pub struct Caller<'a> {
    pub address: IpAddr,
    pub origin: Option<&'a str>,
}

/// Who the caller is, if the credential is alive and may be used from there.
pub async fn authenticate(hub: &Hub, token: &str, caller: Caller<'_>) -> Result<Principal> {
    let principal = identify(hub, token, caller.address).await?;
    let now = hub.clock.now();
    principal
        .check_alive(now)
        .inspect_err(|_| principal.meter.note_refusal(&principal, now))?;
    principal.check_caller(caller)?;
    principal.meter.note_use(now);
    Ok(principal)
}

/// Takes one request from the credential's allowance.
pub fn throttle(hub: &Hub, principal: &Credential, address: IpAddr) -> Allowance {
    if principal.is_public {
        throttle_visitor(hub, &principal.id, address, principal.meter.limiter.rate())
    } else {
        principal.meter.limiter.take()
    }
}

/// For what anybody may use: one visitor cannot spend the others' allowance.
pub(super) fn throttle_visitor(
    hub: &Hub,
    owner: &Arc<str>,
    address: IpAddr,
    rate: i64,
) -> Allowance {
    let create = || Ok::<_, std::convert::Infallible>(Arc::new(Limiter::new(rate, &hub.clock)));
    let Ok(limiter) = hub
        .door
        .visitors
        .get_or_insert_with(&(owner.clone(), visitor(address)), create);
    limiter.take()
}

/// What the token is, dead or alive. A warm one costs a hash and a look-up.
pub(super) async fn identify(hub: &Hub, token: &str, address: IpAddr) -> Result<Principal> {
    let hash = SecretHash::of(token);
    match hub.door.credentials.get(&hub.door.trust, &hash) {
        Some(principal) => Ok(principal),
        // Boxed, so that the warm path's future stays small.
        None => Box::pin(identify_cold(hub, token, hash, visitor(address))).await,
    }
}

async fn identify_cold(
    hub: &Hub,
    token: &str,
    hash: SecretHash,
    visitor: IpAddr,
) -> Result<Principal> {
    let door = &hub.door;
    let shape = bearer::shape(token)?;
    let suspected = door
        .suspects
        .get(&visitor)
        .is_some_and(|since| uptime().as_secs() < since + SUSPICION_SECONDS);
    // During an outage each turn would last a whole time-out, and the 503 must come quickly.
    let _turn = if suspected && door.is_trusted() {
        let turn = tokio::time::timeout(
            std::time::Duration::from_secs(3),
            door.suspects_lane.acquire(),
        )
        .await;
        Some(
            turn.map_err(|_| problem!(Unavailable, "error-busy").retry_after(1))?
                .map_err(Problem::internal)?,
        )
    } else {
        None
    };
    hub.metrics.cold_checks.add(1);
    let found = door
        .credentials
        .get_or_load(&door.trust, hash, resolve::resolve(hub, shape, token, hash))
        .await;
    if found.as_ref().is_err_and(|problem| !problem.is_outage()) {
        door.suspects.insert(visitor, uptime().as_secs());
    }
    found
}
