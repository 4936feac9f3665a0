//! The log of refused and failed requests. Entries wait in memory and are written in batches, so a
//! refusal does no I/O, and a flood of them costs one bounded write every two seconds.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::net::IpAddr;
use std::time::Duration;

use parking_lot::Mutex;

use super::attribution::Attribution;
use super::flush::ROWS_PER_TRANSACTION;
use crate::model::billing::failed_request::{
    FailedRequest, Filter, KEPT_ENTRIES, KEPT_SECONDS, SERVICE_ERROR,
};
use crate::model::common::cursor::{Cursor, List, Paging};
use crate::model::common::ids::{AccountId, AppId};
use crate::model::common::problem::{Code, Problem, Result};
use crate::model::common::secret::redact;
use crate::service::Hub;

const FLUSH_INTERVAL: Duration = Duration::from_secs(2);
// An entry takes at most 2 kB. Past the first total each queue keeps its reserve, and past the
// second only what it has.
const SHARED_ENTRIES: usize = 4000;
const MAX_ENTRIES: usize = 8000;
const RESERVE: usize = 10;
const MAX_METHOD_CHARACTERS: usize = 20;

#[derive(Default)]
pub(super) struct State {
    waiting: Mutex<Waiting>,
    flushing: tokio::sync::Mutex<()>,
}

/// An account's id, and whether these are strangers' requests.
type QueueId = (AccountId, bool);

#[derive(Default)]
struct Waiting {
    /// The oldest first. In one order on every node, so that two flushes do not deadlock.
    queues: BTreeMap<QueueId, VecDeque<FailedRequest>>,
    total: usize,
}

impl Waiting {
    fn push(&mut self, entry: FailedRequest) {
        let room = match self.total {
            ..SHARED_ENTRIES => KEPT_ENTRIES,
            SHARED_ENTRIES..MAX_ENTRIES => RESERVE,
            _ => 0,
        };
        let id = (entry.account_id.clone(), entry.by_stranger);
        if room == 0 && !self.queues.contains_key(&id) {
            return;
        }

        let queue = self.queues.entry(id).or_default();
        if queue.len() < room {
            self.total += 1;
        } else {
            queue.pop_front();
        }
        queue.push_back(entry);
    }

    /// Forgets `last` and all before it. If a flood has pushed it out, those are gone already.
    fn forget_through(&mut self, last: &FailedRequest) {
        let id = (last.account_id.clone(), last.by_stranger);
        let Some(queue) = self.queues.get_mut(&id) else {
            return;
        };

        if let Some(position) = queue.iter().position(|entry| entry.id == last.id) {
            queue.drain(..=position);
            self.total -= position + 1;
        }
        if queue.is_empty() {
            self.queues.remove(&id);
        }
    }

    fn find(&self, account_id: &AccountId, id: &str) -> Option<FailedRequest> {
        [false, true]
            .into_iter()
            .filter_map(|by_stranger| self.queues.get(&(account_id.to_owned(), by_stranger)))
            .flatten()
            .find(|entry| entry.id == id)
            .cloned()
    }
}

/// A request that was refused, or that failed.
pub struct Failure<'a> {
    pub id: &'a str,
    pub method: &'a str,
    pub path: &'a str,
    pub address: IpAddr,
    pub status: u16,
    /// `None` if it is a guarded service's own answer.
    pub problem: Option<&'a Problem>,
}

pub fn add(hub: &Hub, caller: &Attribution, failure: &Failure) {
    let problem = failure.problem;
    let scope = problem
        .filter(|problem| problem.code == Code::InsufficientScope)
        .and_then(|problem| problem.text.argument("scope"));

    let is_dead_key =
        problem.is_some_and(|problem| matches!(problem.code, Code::KeyRevoked | Code::KeyExpired));

    let entry = FailedRequest {
        id: failure.id.to_owned(),
        account_id: caller.account_id().to_owned(),
        by_stranger: caller.by_stranger || is_dead_key,
        key: caller.counter.listed_as().to_owned(),
        created_at: hub.clock.unique_now(),
        method: redact(failure.method)
            .chars()
            .take(MAX_METHOD_CHARACTERS)
            .collect(),
        path: redact(failure.path),
        status: failure.status.into(),
        code: problem
            .map_or(SERVICE_ERROR, |problem| problem.code.as_str())
            .to_owned(),
        reason: problem
            .and_then(|problem| problem.text.key_if_plain())
            .map(str::to_owned),
        scope: scope.map(redact),
        address: failure.address.to_string(),
    };
    hub.billing.request_log.waiting.lock().push(entry);
}

pub async fn flush_regularly(hub: Hub) {
    loop {
        tokio::time::sleep(FLUSH_INTERVAL).await;

        if let Err(problem) = flush(&hub, None).await {
            tracing::warn!(%problem, "the request log was not written; its entries stay in memory");
        }
    }
}

/// One account's entries, or everybody's. They stay in memory until they are in the database, so
/// that a look-up never misses one in between.
pub async fn flush(hub: &Hub, only: Option<&AccountId>) -> Result<()> {
    let log = &hub.billing.request_log;
    let _flushing = log.flushing.lock().await;

    let is_wanted = |id: &&QueueId| only.is_none_or(|account_id| id.0 == *account_id);
    let ids: Vec<QueueId> = log
        .waiting
        .lock()
        .queues
        .keys()
        .filter(is_wanted)
        .cloned()
        .collect();

    let mut batch = Vec::new();
    let mut rows = 0;
    for id in ids {
        let queue = log
            .waiting
            .lock()
            .queues
            .get(&id)
            .cloned()
            .unwrap_or_default();
        // Each queue takes three statements, which cost as much as many rows.
        rows += queue.len() + ROWS_PER_TRANSACTION / 32;
        batch.push(Vec::from(queue));

        if rows >= ROWS_PER_TRANSACTION {
            write(hub, &std::mem::take(&mut batch)).await?;
            rows = 0;
        }
    }

    write(hub, &batch).await
}

async fn write(hub: &Hub, queues: &[Vec<FailedRequest>]) -> Result<()> {
    if queues.is_empty() {
        return Ok(());
    }

    let mut tx = hub.store.begin().await?;
    for entries in queues {
        tx.add_failed_requests(entries).await?;
    }
    tx.commit().await?;

    let mut waiting = hub.billing.request_log.waiting.lock();
    for last in queues.iter().filter_map(|entries| entries.last()) {
        waiting.forget_through(last);
    }
    Ok(())
}

/// With `app_id`, only one of that app's own. It writes nothing, since a miss is itself an entry.
pub async fn get(
    hub: &Hub,
    account_id: &AccountId,
    app_id: Option<&AppId>,
    id: &str,
) -> Result<FailedRequest> {
    let waiting = hub.billing.request_log.waiting.lock().find(account_id, id);
    let found = match waiting {
        Some(entry) => Some(entry),
        None => hub.store.read().failed_request(account_id, id).await?,
    };

    match found {
        Some(entry)
            if entry.created_at > hub.clock.now().plus(-KEPT_SECONDS)
                && app_id.is_none_or(|app_id| app_id.as_str() == entry.key) =>
        {
            Ok(entry)
        }
        _ => Err(problem!(NotFound, "error-no-request")),
    }
}

/// One page of the log, with all that it could be searched by.
pub struct Search {
    pub entries: List<FailedRequest>,
    pub codes: BTreeSet<String>,
    pub keys: BTreeSet<String>,
}

/// Newest first.
pub async fn search(
    hub: &Hub,
    account_id: &AccountId,
    filter: &Filter<'_>,
    paging: &Paging,
) -> Result<Search> {
    const LIST: &str = "failed requests";

    // As the hub's own work, so that it never holds the lock while it waits for the member's share.
    // What is stored is still worth showing if it fails.
    let (own, only) = (hub.clone(), account_id.to_owned());
    let _ = tokio::spawn(async move { flush(&own, Some(&only)).await }).await;

    let mut reader = hub.store.read();
    let since = hub.clock.now().plus(-KEPT_SECONDS);
    let entries = reader
        .failed_requests(
            account_id,
            filter,
            since,
            paging.after(LIST)?,
            paging.fetch(),
        )
        .await?;
    let (codes, keys) = reader
        .failed_request_kinds(account_id)
        .await?
        .into_iter()
        .unzip();

    Ok(Search {
        entries: paging.page(LIST, entries, |entry| {
            Cursor::new(entry.created_at.0, &entry.id)
        }),
        codes,
        keys,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::common::time::Time;

    fn entry(account: usize, number: usize) -> FailedRequest {
        FailedRequest {
            id: number.to_string(),
            account_id: account.to_string().into(),
            by_stranger: false,
            key: String::new(),
            created_at: Time(0),
            method: String::new(),
            path: String::new(),
            status: 400,
            code: String::new(),
            reason: None,
            scope: None,
            address: String::new(),
        }
    }

    #[test]
    fn floods_leave_room_for_a_quiet_account_and_memory_is_bounded() {
        let mut waiting = Waiting::default();
        for account in 0..20 {
            (0..5000).for_each(|number| waiting.push(entry(account, number)));
        }
        waiting.push(entry(99, 1));

        assert!(waiting.find(&"99".into(), "1").is_some());
        assert!(
            waiting.find(&"0".into(), "4000").is_some()
                && waiting.find(&"0".into(), "3999").is_none()
        );

        (100..20_000).for_each(|account| waiting.push(entry(account, 0)));
        assert_eq!(
            waiting.queues.values().map(VecDeque::len).sum::<usize>(),
            MAX_ENTRIES
        );

        waiting.forget_through(&entry(0, 4998));
        assert_eq!(waiting.total, MAX_ENTRIES - 999);
    }
}
