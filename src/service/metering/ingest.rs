//! Storing new records by group commit: requests that arrive while one commit is on its way to disk
//! go into the next one together.

use std::collections::BTreeMap;

use tokio::sync::oneshot;

use super::ingest_queue::FairQueue;
use super::stream_writer::StreamWriter;
use super::streams::no_such_stream;
use crate::model::billing::owner::Requests;
use crate::model::common::ids::{AccountId, StreamId};
use crate::model::common::problem::{Problem, Result};
use crate::model::metering::record::CheckedRecord;
use crate::runtime::fair_semaphore::FairPermit;
use crate::service::Hub;
use crate::service::access::idempotency::{Idempotency, Reply};
use crate::service::webhooks::outbox::Outbox;
use crate::store::{StoreError, Transaction};

/// What a record's row and each of its values cost, as if in bytes.
const RECORD_WEIGHT: usize = 100;
const VALUE_WEIGHT: usize = 32;
/// How often a group is tried in all, if it keeps losing races with other transactions.
const ATTEMPTS: usize = 3;

/// One request's records, checked and waiting to be stored.
pub struct Job {
    pub account_id: AccountId,
    pub stream: StreamId,
    pub records: Vec<CheckedRecord>,
    /// They came as an array, so the reply gives counts rather than the record.
    pub is_batch: bool,
    pub idempotency: Idempotency,
    /// Held here, so that a client who hangs up does not free it while the records still wait.
    pub _permit: FairPermit,
}

impl Job {
    /// Includes the account, so that a job which names another's stream is never stored under the
    /// owner's lock on it.
    fn target(&self) -> (StreamId, &AccountId) {
        (self.stream, &self.account_id)
    }

    fn weight(&self) -> u64 {
        let of_record = |record: &CheckedRecord| {
            RECORD_WEIGHT + record.canonical.as_str().len() + VALUE_WEIGHT * record.values.0.len()
        };

        (RECORD_WEIGHT + self.records.iter().map(of_record).sum::<usize>()) as u64
    }
}

struct Queued {
    job: Job,
    reply: oneshot::Sender<Result<Reply>>,
}

/// The jobs that wait for [`run`].
pub struct Queue(FairQueue<Queued>);

impl Queue {
    pub fn new() -> Self {
        Self(FairQueue::new())
    }

    /// Returns once the records are durable.
    pub async fn submit(&self, job: Job) -> Result<Reply> {
        let (reply, replied) = oneshot::channel();
        self.0
            .push(job.account_id.clone(), job.weight(), Queued { job, reply });

        replied.await.map_err(Problem::internal)?
    }
}

/// Stores what is queued, one group at a time.
pub async fn run(hub: Hub) {
    loop {
        let mut group = hub.metering.ingest.0.next_group().await;

        // Nothing was promised to a caller that has gone.
        group.retain(|queued| !queued.reply.is_closed());

        // Streams are locked in one order on every node. The sort is stable, so each stream's
        // requests stay in theirs.
        group.sort_by(|left, right| left.job.target().cmp(&right.job.target()));

        store_and_reply(&hub, group).await;
    }
}

async fn store_and_reply(hub: &Hub, group: Vec<Queued>) {
    let jobs: Vec<&Job> = group.iter().map(|queued| &queued.job).collect();
    let is_shared = jobs.iter().any(|job| job.account_id != jobs[0].account_id);

    match store_with_retries(hub, &jobs).await {
        Ok(replies) => {
            for (queued, reply) in group.into_iter().zip(replies) {
                let _ = queued.reply.send(reply);
            }
        }
        // In an outage, those behind would each wait out the same time-out, a group at a time.
        Err(error @ StoreError::Unreachable(_)) => {
            let problem = Problem::from(error);
            let mut refused = group;
            while !refused.is_empty() {
                refuse(refused, &problem);
                refused = hub.metering.ingest.0.take_group();
            }
        }
        // Nothing was stored, and the fault may lie in one account's data.
        Err(_) if is_shared => {
            for part in by_account(group) {
                Box::pin(store_and_reply(hub, part)).await;
            }
        }
        Err(error) => refuse(group, &error.into()),
    }
}

fn by_account(group: Vec<Queued>) -> impl Iterator<Item = Vec<Queued>> {
    let mut parts: BTreeMap<AccountId, Vec<Queued>> = BTreeMap::new();
    for queued in group {
        parts
            .entry(queued.job.account_id.clone())
            .or_default()
            .push(queued);
    }

    parts.into_values()
}

fn refuse(group: Vec<Queued>, problem: &Problem) {
    for queued in group {
        let _ = queued.reply.send(Err(problem.clone()));
    }
}

async fn store_with_retries(hub: &Hub, jobs: &[&Job]) -> Result<Vec<Result<Reply>>, StoreError> {
    let mut attempts = 1;

    loop {
        match store_group(hub, jobs).await {
            Err(StoreError::Contended(_)) if attempts < ATTEMPTS => attempts += 1,
            result => return result,
        }
    }
}

/// One transaction, and a reply for each job. A request that is refused has written nothing, so it
/// costs the others nothing.
async fn store_group(hub: &Hub, jobs: &[&Job]) -> Result<Vec<Result<Reply>>, StoreError> {
    let mut tx = hub.store.begin().await?;
    let mut outbox = Outbox::new(hub);

    let by_stream: Vec<&[&Job]> = jobs
        .chunk_by(|left, right| left.target() == right.target())
        .collect();
    let streams: Vec<(&AccountId, StreamId)> = by_stream
        .iter()
        .map(|jobs| (&jobs[0].account_id, jobs[0].stream))
        .collect();
    let heads = tx.lock_streams(&streams).await?;

    let mut replies = Vec::with_capacity(jobs.len());
    let mut stored_by_account: BTreeMap<&AccountId, usize> = BTreeMap::new();
    for (jobs, head) in by_stream.into_iter().zip(heads) {
        let Some(head) = head else {
            replies.extend(jobs.iter().map(|_| Err(no_such_stream())));
            continue;
        };

        let mut writer = StreamWriter::new(&mut tx, head, jobs).await?;
        for job in jobs {
            replies.push(writer.add_job(hub, &mut tx, job).await?);
        }

        let stored = writer.finish(hub, &mut tx, &mut outbox).await?;
        *stored_by_account.entry(&jobs[0].account_id).or_default() += stored;
    }

    add_usage(hub, &mut tx, &stored_by_account).await?;
    tx.commit().await?;

    let total: usize = stored_by_account.values().sum();
    hub.metrics.records_stored.add(total as u64);
    hub.metering.feeds.wake(jobs.iter().map(|job| job.stream));

    Ok(replies)
}

/// Records are billed in the transaction that stores them, so the count is exact.
pub(super) async fn add_usage(
    hub: &Hub,
    tx: &mut Transaction,
    stored_by_account: &BTreeMap<&AccountId, usize>,
) -> Result<(), StoreError> {
    let month = hub.clock.now().utc_month();

    for (account_id, &stored) in stored_by_account {
        if stored > 0 {
            tx.add_usage(account_id, &month, Requests::default(), stored)
                .await?;
        }
    }

    Ok(())
}
