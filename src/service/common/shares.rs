//! What one caller may hold of a node at once: requests under way, and replies not yet sent.

use std::convert::Infallible;
use std::net::IpAddr;
use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use quick_cache::sync::Cache;
use tokio::sync::OwnedSemaphorePermit;

use crate::model::common::network::visitor;
use crate::model::common::party::Party;
use crate::model::common::problem::{Problem, Result};
use crate::runtime::fair_semaphore::{
    Exhausted, FairPermit, FairSemaphore, WithReserve, amount_of,
};
use crate::runtime::keyed_semaphore::KeyedSemaphore;
use crate::runtime::rate::Limiter;
use crate::service::Hub;
pub use crate::store::on_behalf_of;

const CONCURRENT_REQUESTS: usize = 128;
const QUEUE_TIMEOUT: Duration = Duration::from_secs(10);

const REPLY_BYTES_PER_VISITOR: usize = 32 << 20;
const REPLY_BYTES_PER_PARTY: usize = 48 << 20;
const REPLY_BYTES: usize = 160 << 20;
const RESERVED_REPLY_BYTES: usize = 96 << 20;
/// Room for one page of any list.
const RESERVED_REPLY_BYTES_PER_PARTY: usize = 3 << 20;

const REMEMBERED_FORMS_PER_MINUTE: NonZeroU32 = NonZeroU32::new(300).unwrap();
const TRACKED_PARTIES: usize = 10_000;

/// A party and, where it is made of strangers, which of them.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Requester {
    pub party: Party,
    pub visitor: Option<IpAddr>,
}

impl Requester {
    pub fn new(party: Party, address: IpAddr) -> Self {
        // Anybody can use a publishable key, and anybody can claim to be a public app.
        let is_open_to_all = matches!(party, Party::Viewers(_) | Party::Clients(_));

        Self {
            party,
            visitor: is_open_to_all.then(|| visitor(address)),
        }
    }
}

pub struct Shares {
    requests: KeyedSemaphore<Requester>,
    replies: WithReserve,
    /// How fast each party may add to the forms that are remembered.
    forms: Cache<Party, Arc<Limiter>>,
    visitors_replies: KeyedSemaphore<Requester>,
}

impl Shares {
    pub fn new() -> Self {
        Self {
            requests: KeyedSemaphore::new(CONCURRENT_REQUESTS),
            replies: WithReserve {
                main: FairSemaphore::new(REPLY_BYTES, REPLY_BYTES_PER_PARTY),
                reserve: FairSemaphore::new(RESERVED_REPLY_BYTES, RESERVED_REPLY_BYTES_PER_PARTY),
            },
            forms: Cache::new(TRACKED_PARTIES),
            visitors_replies: KeyedSemaphore::new(REPLY_BYTES_PER_VISITOR),
        }
    }
}

/// Waits until the requester has few enough requests under way. Nothing has been read or parsed for
/// one that waits here.
pub async fn begin_request(hub: &Hub, requester: &Requester) -> Result<OwnedSemaphorePermit> {
    let turn = hub.shares.requests.take(requester, 1);

    tokio::time::timeout(QUEUE_TIMEOUT, turn)
        .await
        .map_err(|_| {
            problem!(
                RateLimited,
                "error-limit-requests",
                max = CONCURRENT_REQUESTS
            )
            .retry_after(1)
        })
}

/// Remembering a form takes a row and two commits. Nobody clicks this fast, so past the limit a form
/// is simply handled each time that it is sent.
pub fn may_remember_form(hub: &Hub, party: &Party) -> bool {
    let create = || {
        Ok::<_, Infallible>(Arc::new(Limiter::per_minute(
            REMEMBERED_FORMS_PER_MINUTE,
            &hub.clock,
        )))
    };
    let Ok(limiter) = hub.shares.forms.get_or_insert_with(party, create);

    limiter.take().remaining.is_some()
}

/// Bytes that count against somebody's share until the last copy of them is dropped.
struct Counted {
    bytes: Bytes,
    _permit: FairPermit,
    _visitors_permit: Option<OwnedSemaphorePermit>,
}

impl AsRef<[u8]> for Counted {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

/// These bytes, holding the permit for as long as they are in memory.
pub fn counted(bytes: Bytes, permit: FairPermit) -> Bytes {
    Bytes::from_owner(Counted {
        bytes,
        _permit: permit,
        _visitors_permit: None,
    })
}

/// Counts a reply until it has been sent, and refuses if there is no room. A slow reader would
/// otherwise keep any number of them in memory.
pub fn hold(hub: &Hub, requester: &Requester, bytes: Bytes) -> Result<Bytes> {
    let shares = &hub.shares;
    let amount = amount_of(bytes.len());

    let mut visitors_permit = None;
    if requester.visitor.is_some() {
        let permit = shares.visitors_replies.try_take(requester, amount);
        visitors_permit = Some(permit.ok_or_else(|| too_much_unread(REPLY_BYTES_PER_VISITOR))?);
    }

    let permit = match shares
        .replies
        .try_take(&requester.party.to_string(), amount)
    {
        Ok(permit) => permit,
        Err(Exhausted::Own) => return Err(too_much_unread(REPLY_BYTES_PER_PARTY)),
        Err(Exhausted::Total) => return Err(problem!(RateLimited, "error-busy").retry_after(1)),
    };

    Ok(Bytes::from_owner(Counted {
        bytes,
        _permit: permit,
        _visitors_permit: visitors_permit,
    }))
}

/// The reply to a change cannot be refused, since the change has been made. So it waits for room,
/// and in the end goes without.
pub async fn hold_when_there_is_room(hub: &Hub, requester: &Requester, bytes: Bytes) -> Bytes {
    let party = requester.party.to_string();

    match hub
        .shares
        .replies
        .main
        .take(&party, amount_of(bytes.len()))
        .await
    {
        Ok(permit) => counted(bytes, permit),
        Err(_) => bytes,
    }
}

fn too_much_unread(limit: usize) -> Problem {
    problem!(RateLimited, "error-limit-replies", mebibytes = limit >> 20).retry_after(1)
}
