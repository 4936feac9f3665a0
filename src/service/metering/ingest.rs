//! Storing new records by group commit: requests that arrive while one commit is on its way to disk
//! go into the next one together.

use std::collections::BTreeMap;
use std::sync::Arc;

use tokio::sync::{Mutex, mpsc, oneshot};

use super::stream_writer::StreamWriter;
use super::streams::no_such_stream;
use crate::model::billing::usage::Usage;
use crate::model::common::ids::StreamId;
use crate::model::common::problem::{Problem, Result};
use crate::model::metering::record::CheckedRecord;
use crate::service::Hub;
use crate::service::access::idempotency::{Idempotency, Reply};
use crate::service::common::fair_semaphore::FairPermit;
use crate::service::webhooks::outbox::Outbox;
use crate::store::{StoreError, Transaction};

const QUEUE_LENGTH: usize = 1024;
/// A group takes no further request once it has this many records, so that no commit is long.
const GROUP_RECORDS: usize = 5000;
/// How often a group is tried in all, if it keeps losing races with other transactions.
const ATTEMPTS: usize = 3;

/// One request's records, checked and waiting to be stored.
pub struct Job {
    pub account_id: Arc<str>,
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
    fn target(&self) -> (StreamId, &str) {
        (self.stream, &self.account_id)
    }
}

struct Queued {
    job: Job,
    reply: oneshot::Sender<Result<Reply>>,
}

/// The jobs that wait for [`run`].
pub struct Queue {
    sender: mpsc::Sender<Queued>,
    receiver: Mutex<mpsc::Receiver<Queued>>,
}

impl Queue {
    pub fn new() -> Self {
        let (sender, receiver) = mpsc::channel(QUEUE_LENGTH);
        Self {
            sender,
            receiver: Mutex::new(receiver),
        }
    }

    /// Returns once the records are durable.
    pub async fn submit(&self, job: Job) -> Result<Reply> {
        let (reply, replied) = oneshot::channel();
        self.sender
            .send(Queued { job, reply })
            .await
            .map_err(Problem::internal)?;

        replied.await.map_err(Problem::internal)?
    }
}

/// Stores what is queued, one group at a time.
pub async fn run(hub: Hub) {
    let mut queue = hub.metering.ingest.receiver.lock().await;

    while let Some(first) = queue.recv().await {
        let (jobs, senders): (Vec<_>, Vec<_>) = gather_group(first, &mut queue)
            .into_iter()
            .map(|queued| (queued.job, queued.reply))
            .unzip();

        let replies = match store_with_retries(&hub, &jobs).await {
            Ok(replies) => replies,
            Err(error) => {
                let is_unreachable = matches!(error, StoreError::Unreachable(_));
                let problem = Problem::from(error);
                if is_unreachable {
                    refuse_waiting(&mut queue, &problem);
                }
                vec![Err(problem); jobs.len()]
            }
        };

        for (sender, reply) in senders.into_iter().zip(replies) {
            let _ = sender.send(reply);
        }
    }
}

/// `first` and those that already wait behind it, in the order in which to store them.
fn gather_group(first: Queued, queue: &mut mpsc::Receiver<Queued>) -> Vec<Queued> {
    let mut size = first.job.records.len();
    let mut group = vec![first];
    while size < GROUP_RECORDS
        && let Ok(next) = queue.try_recv()
    {
        size += next.job.records.len();
        group.push(next);
    }

    // Nothing was promised to a client that has gone.
    group.retain(|queued| !queued.reply.is_closed());

    // Streams are locked in one order on every node. The sort is stable, so each stream's requests
    // stay in theirs.
    group.sort_by(|left, right| left.job.target().cmp(&right.job.target()));

    group
}

/// In an outage, those behind would each wait out the same time-out, a group at a time.
fn refuse_waiting(queue: &mut mpsc::Receiver<Queued>, problem: &Problem) {
    while let Ok(waiting) = queue.try_recv() {
        let _ = waiting.reply.send(Err(problem.clone()));
    }
}

async fn store_with_retries(hub: &Hub, jobs: &[Job]) -> Result<Vec<Result<Reply>>, StoreError> {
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
async fn store_group(hub: &Hub, jobs: &[Job]) -> Result<Vec<Result<Reply>>, StoreError> {
    let mut tx = hub.store.begin().await?;
    let mut outbox = Outbox::new(hub);

    let by_stream: Vec<&[Job]> = jobs
        .chunk_by(|left, right| left.target() == right.target())
        .collect();
    let streams: Vec<(&str, StreamId)> = by_stream
        .iter()
        .map(|jobs| (&*jobs[0].account_id, jobs[0].stream))
        .collect();
    let heads = tx.lock_streams(&streams).await?;

    let mut replies = Vec::with_capacity(jobs.len());
    let mut stored_by_account: BTreeMap<&str, usize> = BTreeMap::new();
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
async fn add_usage(
    hub: &Hub,
    tx: &mut Transaction,
    stored_by_account: &BTreeMap<&str, usize>,
) -> Result<(), StoreError> {
    let month = hub.clock.now().utc_month();

    for (account_id, &stored) in stored_by_account {
        if stored > 0 {
            let usage = Usage {
                records: stored.try_into().unwrap_or(0),
                ..Usage::default()
            };
            tx.add_usage(account_id, &month, usage).await?;
        }
    }

    Ok(())
}
