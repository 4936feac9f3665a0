//! The one door: a bearer string goes in, and a principal or a refusal comes out.

use std::hash::Hash;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use quick_cache::sync::Cache;
use tokio::sync::{Semaphore, SemaphorePermit, watch};

use super::cache::{Dependent, Trust, TrustedCache};
use super::origin::Origin;
use super::presentation::Presentation;
use super::resolve::resolve;
use super::{Credential, Principal, imported, proofs};
use crate::model::access::admin_key::AdminKey;
use crate::model::access::bearer;
use crate::model::common::ids::KeyId;
use crate::model::common::network::visitor;
use crate::model::common::party::Party;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::{JWT_START, SUBSCRIBER_TOKEN, SecretHash};
use crate::model::common::time::{Clock, Time, uptime};
use crate::runtime::rate::Limiter;
use crate::service::Hub;
use crate::service::billing::attribution::{self, Attribution};
use crate::store::on_behalf_of;

// Each kind has a cache of its own. Tokens cost nothing to make, and must not push out keys.
const ACCESS_TOKEN_CACHE_BYTES: usize = 64 << 20;
const SUBSCRIBER_TOKEN_CACHE_BYTES: usize = 16 << 20;
const MINTING_KEY_CACHE_BYTES: usize = 16 << 20;
const ADMIN_KEY_CACHE_BYTES: usize = 1 << 20;
const TRACKED_SUSPECTS: usize = 100_000;
/// How long an address stays a suspect after it sent a made-up credential.
const SUSPICION_SECONDS: u64 = 10;
/// How many of the suspects' look-ups may come to nothing in a second before their queue pauses.
const FRUITLESS_LOOK_UPS: i64 = 2000;
const PAUSE: Duration = Duration::from_millis(2);
const QUEUE_TIMEOUT: Duration = Duration::from_secs(3);

/// The caches of credentials, and the trust on which they and every other such cache depends.
pub struct Door {
    pub(super) trust: Arc<Trust>,
    keys: TrustedCache<SecretHash, Credential>,
    access_tokens: TrustedCache<SecretHash, Credential>,
    subscriber_tokens: TrustedCache<SecretHash, Credential>,
    /// The keys that minted subscriber tokens, by id, so that a new token costs no read.
    pub(super) minting_keys: TrustedCache<KeyId, Credential>,
    pub(super) admin_keys: TrustedCache<SecretHash, AdminKey>,
    /// When each address last sent a made-up credential, in seconds of [`uptime`].
    suspects: Cache<IpAddr, u64>,
    /// Suspects' look-ups run one at a time, so that a flood of them cannot swamp the database.
    suspect_queue: Semaphore,
    /// On the system's clock, since it shares out real processor time.
    fruitless: Limiter,
    /// All look-ups take no more than half of the connections, from however many addresses they come.
    look_ups: Semaphore,
}

impl Door {
    pub(super) fn new(connections: usize, key_cache_bytes: usize) -> Self {
        let trust = Arc::default();

        Self {
            keys: TrustedCache::new(&trust, key_cache_bytes),
            access_tokens: TrustedCache::new(&trust, ACCESS_TOKEN_CACHE_BYTES),
            subscriber_tokens: TrustedCache::new(&trust, SUBSCRIBER_TOKEN_CACHE_BYTES),
            minting_keys: TrustedCache::new(&trust, MINTING_KEY_CACHE_BYTES),
            admin_keys: TrustedCache::new(&trust, ADMIN_KEY_CACHE_BYTES),
            suspects: Cache::new(TRACKED_SUSPECTS),
            suspect_queue: Semaphore::new(1),
            fruitless: Limiter::new(FRUITLESS_LOOK_UPS, &Clock::system()),
            look_ups: Semaphore::new((connections / 2).max(1)),
            trust,
        }
    }

    /// A cache of up to `bytes` that revocations reach, for another group to own.
    pub fn new_cache<K, V>(&self, bytes: usize) -> TrustedCache<K, V>
    where
        K: Clone + Eq + Hash + Send + Sync + 'static,
        V: Dependent,
    {
        TrustedCache::new(&self.trust, bytes)
    }

    /// True while the revocation log is being followed in time.
    pub fn is_trusted(&self) -> bool {
        self.trust.holds()
    }

    pub fn cached_credentials(&self) -> usize {
        self.keys.len() + self.access_tokens.len() + self.subscriber_tokens.len()
    }

    /// By the prefix alone: whether the token is well formed matters only if it is not there.
    fn cache_for(&self, token: &str) -> &TrustedCache<SecretHash, Credential> {
        if token.starts_with(JWT_START) {
            &self.access_tokens
        } else if token.starts_with(SUBSCRIBER_TOKEN) {
            &self.subscriber_tokens
        } else {
            &self.keys
        }
    }

    /// Changes whenever something is revoked, or the log cannot be read.
    pub fn changes(&self) -> watch::Receiver<()> {
        self.trust.changes.subscribe()
    }

    /// Fills a cache from the database, for a caller who has shown nothing yet.
    pub(super) async fn look_up<V: Dependent>(
        &self,
        cache: &TrustedCache<SecretHash, V>,
        hash: SecretHash,
        address: IpAddr,
        load: impl Future<Output = Result<V>>,
    ) -> Result<Arc<V>> {
        let visitor = visitor(address);
        let is_recent = |since: u64| uptime().as_secs() < since + SUSPICION_SECONDS;

        let suspects_turn = if self.suspects.get(&visitor).is_some_and(is_recent) {
            self.wait_in(&self.suspect_queue).await?
        } else {
            None
        };
        let turn = self.wait_in(&self.look_ups).await?;

        let found = cache
            .get_or_load(hash, on_behalf_of(Party::Visitor(visitor), load))
            .await;
        drop(turn);

        if found.as_ref().is_err_and(|problem| !problem.is_outage()) {
            self.suspects.insert(visitor, uptime().as_secs());

            // SQLite answers without any wait, so a flood would get as many turns as warm checks do.
            if suspects_turn.is_some() && self.fruitless.take().remaining.is_none() {
                tokio::time::sleep(PAUSE).await;
            }
        }

        found
    }

    async fn wait_in<'a>(&self, queue: &'a Semaphore) -> Result<Option<SemaphorePermit<'a>>> {
        // During an outage each look-up would last a whole time-out, and the 503 must come quickly.
        if !self.is_trusted() {
            return Ok(None);
        }

        match tokio::time::timeout(QUEUE_TIMEOUT, queue.acquire()).await {
            Ok(permit) => permit.map(Some).map_err(Problem::internal),
            Err(_) => Err(problem!(Unavailable, "error-busy").retry_after(1)),
        }
    }
}

/// Where a request comes from.
#[derive(Clone, Copy)]
pub struct Caller<'a> {
    pub address: IpAddr,
    /// The site of the page that made the request, if a browser did.
    pub origin: Option<&'a str>,
    /// `address` is that of a proxy which is not trusted, so the caller could be anybody.
    pub is_relayed: bool,
}

/// A [`Caller`] that outlives its request's head.
pub struct KeptCaller {
    pub address: IpAddr,
    origin: Option<String>,
    is_relayed: bool,
}

impl Caller<'_> {
    pub fn keep(self) -> KeptCaller {
        KeptCaller {
            address: self.address,
            origin: self.origin.map(str::to_owned),
            is_relayed: self.is_relayed,
        }
    }
}

impl KeptCaller {
    pub fn as_caller(&self) -> Caller<'_> {
        Caller {
            address: self.address,
            origin: self.origin.as_deref(),
            is_relayed: self.is_relayed,
        }
    }
}

/// Who the caller is, if the credential is alive and may be used from there, in this way.
pub async fn authenticate(
    hub: &Hub,
    token: &str,
    caller: Caller<'_>,
    presentation: &Presentation<'_>,
) -> Result<Principal> {
    let principal = identify(hub, token, caller.address)
        .await
        .inspect_err(|_| count_ended_token())?;
    attribution::note(principal.attribution());
    let now = hub.clock.now();

    check_standing(&principal, caller, now)?;
    let proved = presentation
        .check(hub, &principal, token, caller.address)
        .inspect_err(|_| principal.count_refusal())?;
    if let Some(proved) = proved.map(Box::new) {
        Box::pin(proofs::spend(hub, &proved))
            .await
            .inspect_err(|_| principal.count_refusal())?;
    }

    principal.holder.counter.note_use(now);
    Ok(principal)
}

/// A dead key is counted once it is identified. An ended access token never is.
fn count_ended_token() {
    if let Some(found) = attribution::take() {
        found.counter.count_refusal();
        attribution::note(found);
    }
}

/// Whose token this is, for a request that was refused before it came to the door.
pub async fn attribute(hub: &Hub, token: &str, address: IpAddr) -> Option<Attribution> {
    let principal = identify(hub, token, address).await.ok()?;
    Some(principal.attribution())
}

/// For a request that was let in and is still under way. How it was presented cannot have changed.
pub async fn check_again(hub: &Hub, token: &str, caller: Caller<'_>) -> Result<Principal> {
    let principal = identify(hub, token, caller.address).await?;
    let now = hub.clock.now();
    check_standing(&principal, caller, now)?;

    principal.holder.counter.note_use(now);
    Ok(principal)
}

fn check_standing(principal: &Credential, caller: Caller<'_>, now: Time) -> Result<()> {
    if let Err(problem) = principal.check_alive(now) {
        match principal.origin() {
            // A dead key points to a forgotten deployment; an expired token is routine.
            Origin::Key(_) => principal.holder.counter.note_refusal(now),
            Origin::AccessToken(_) | Origin::SubscriberToken(_) => {}
        }
        principal.count_refusal();
        return Err(problem);
    }

    principal
        .check_caller(caller)
        .inspect_err(|_| principal.count_refusal())
}

/// What the token is, dead or alive. A warm one costs a hash and a look-up.
pub async fn identify(hub: &Hub, token: &str, address: IpAddr) -> Result<Principal> {
    let hash = SecretHash::of(token);

    match hub.access.door.cache_for(token).get(&hash) {
        Some(principal) => Ok(principal),
        // Boxed, so that the warm path's future stays small.
        None => identify_cold(hub, token, hash, address).boxed().await,
    }
}

async fn identify_cold(
    hub: &Hub,
    token: &str,
    hash: SecretHash,
    address: IpAddr,
) -> Result<Principal> {
    let door = &hub.access.door;
    let shape = match bearer::shape(token) {
        Err(mistake) if !imported::may_be(hub, token).await? => return Err(mistake),
        shape => shape,
    };

    hub.metrics.cold_checks.add(1);
    let load = resolve(hub, shape, token, hash).boxed();
    door.look_up(door.cache_for(token), hash, address, load)
        .await
}
