//! Storing new records by group commit: requests that arrive while one commit is on its way to disk
//! go into the next one together.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use tokio::sync::{Mutex, mpsc, oneshot};

use super::records::{BatchResult, publish_to_readers};
use super::streams::no_such_stream;
use crate::model::billing::usage::Usage;
use crate::model::common::ids::StreamId;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::Time;
use crate::model::metering::record::{CheckedRecord, Record, RecordStatus, in_row};
use crate::service::Hub;
use crate::service::access::idempotency::{Idempotency, Reply};
use crate::service::common::fair_semaphore::FairPermit;
use crate::service::webhooks::outbox::Outbox;
use crate::store::metering::{Direction, RecordRange, StreamHead, ValueRanges};
use crate::store::{StoreError, Transaction};

const QUEUE_LENGTH: usize = 1024;
/// A group takes no further request once it has this many records, so that no commit is long.
const GROUP_RECORDS: usize = 5000;
/// How often a group is tried in all, if it keeps losing races with other transactions.
const ATTEMPTS: usize = 3;
/// Stored records read at once in the search for a free time.
const TIMES_PER_READ: usize = 256;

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

fn conflict_at(time: Time) -> Problem {
    let time = time.to_string();
    problem!(Conflict, "error-record-conflict", time = time.as_str()).at("time")
}

/// The search for free times, for one job's records that name none.
struct TimeSearch {
    candidate: Time,
    /// The job's own times, and the stored ones read so far.
    taken: HashSet<Time>,
    /// Stored times later than this have not been read.
    searched_to: Time,
}

impl TimeSearch {
    /// Reads the next page of stored times, from the candidate on.
    async fn read_stored_times(
        &mut self,
        tx: &mut Transaction,
        stream: StreamId,
    ) -> Result<(), StoreError> {
        let later = RecordRange::published(stream, self.candidate, Time::MAX, Direction::Ascending)
            .including_drafts();
        let stored = tx.records(later, TIMES_PER_READ).await?;

        self.searched_to = match stored.get(TIMES_PER_READ - 1) {
            Some(last_of_full_page) => last_of_full_page.time,
            None => Time::MAX,
        };
        self.taken.extend(stored.iter().map(|record| record.time));

        Ok(())
    }
}

/// Decides in memory, under the stream's lock, which records are new.
struct StreamWriter {
    head: StreamHead,
    /// The stored records that these requests could collide with, then the new ones.
    records: Vec<Record>,
    /// How many of `records` come from the database.
    already_stored: usize,
    /// Indexes into `records`.
    by_time: HashMap<Time, usize>,
    ranges: ValueRanges,
}

impl StreamWriter {
    /// Reads the stored records that these jobs could collide with.
    async fn new(tx: &mut Transaction, head: StreamHead, jobs: &[Job]) -> Result<Self, StoreError> {
        let mut past: Vec<Time> = jobs
            .iter()
            .flat_map(|job| &job.records)
            .filter_map(|record| record.time)
            .filter(|time| *time <= head.newest_time)
            .collect();
        past.sort_unstable();
        past.dedup();

        let records = tx.records_around(head.id, &past).await?;
        let by_time = records
            .iter()
            .enumerate()
            .map(|(index, record)| (record.time, index))
            .collect();

        Ok(Self {
            ranges: ValueRanges::new(&head.fields),
            head,
            already_stored: records.len(),
            records,
            by_time,
        })
    }

    /// The inner error refuses this job alone. The outer one fails the whole group.
    async fn add_job(
        &mut self,
        hub: &Hub,
        tx: &mut Transaction,
        job: &Job,
    ) -> Result<Result<Reply>, StoreError> {
        if let Some(reply) = job.idempotency.earlier(hub, tx).await? {
            return Ok(reply);
        }

        let times = self.times_for(hub, tx, job).await?;
        let reply = self.accept(job, &times);
        if let Ok(reply) = &reply {
            job.idempotency.remember(hub, tx, reply).await?;
        }

        Ok(reply)
    }

    /// Each record's own time, or else the first free microsecond from now on.
    async fn times_for(
        &self,
        hub: &Hub,
        tx: &mut Transaction,
        job: &Job,
    ) -> Result<Vec<Time>, StoreError> {
        let named: Vec<Time> = job
            .records
            .iter()
            .filter_map(|record| record.time)
            .collect();
        if named.len() == job.records.len() {
            return Ok(named);
        }

        let mut search = TimeSearch {
            candidate: hub.clock.unique_now(),
            taken: named.into_iter().collect(),
            searched_to: Time::MIN,
        };
        let mut times = Vec::with_capacity(job.records.len());
        for record in &job.records {
            let time = match record.time {
                Some(time) => time,
                None => self.next_free_time(tx, &mut search).await?,
            };
            times.push(time);
        }

        Ok(times)
    }

    async fn next_free_time(
        &self,
        tx: &mut Transaction,
        search: &mut TimeSearch,
    ) -> Result<Time, StoreError> {
        loop {
            let candidate = search.candidate;
            if candidate > search.searched_to && candidate <= self.head.newest_time {
                search.read_stored_times(tx, self.head.id).await?;
            }

            if !self.by_time.contains_key(&candidate) && search.taken.insert(candidate) {
                return Ok(candidate);
            }
            search.candidate = candidate.next();
        }
    }

    /// Takes all of the job's new records, or none if one conflicts with a record already there.
    fn accept(&mut self, job: &Job, times: &[Time]) -> Result<Reply> {
        let before = self.records.len();
        let mut published = Vec::new();

        for (row, (record, &time)) in job.records.iter().zip(times).enumerate() {
            match self.by_time.entry(time) {
                Entry::Vacant(slot) => {
                    slot.insert(self.records.len());
                    let values = record.canonical.clone();
                    self.records
                        .push(Record::new(self.head.id, time, values, record.status));

                    if record.status == RecordStatus::Published {
                        published.push((time, &record.values));
                    }
                }
                Entry::Occupied(slot) => {
                    let is_duplicate = self.records[*slot.get()].values == record.canonical;
                    if !is_duplicate {
                        self.discard_from(before);
                        return Err(in_row(conflict_at(time), job.is_batch.then_some(row)));
                    }
                }
            }
        }

        // Only now, since a widened range cannot be taken back.
        for (time, values) in published {
            self.ranges.include(time, values);
        }

        let created = self.records.len() - before;
        Ok(self.reply_to(job, times, created))
    }

    fn discard_from(&mut self, index: usize) {
        for discarded in self.records.drain(index..) {
            self.by_time.remove(&discarded.time);
        }
    }

    /// A lone record is answered with the record as it is stored, and a batch with its counts.
    fn reply_to(&self, job: &Job, times: &[Time], created: usize) -> Reply {
        if !job.is_batch
            && let [time] = times
        {
            let record = &self.records[self.by_time[time]];
            return Reply::new(created == 1, record);
        }

        let counts = BatchResult {
            created,
            duplicates: times.len() - created,
        };
        Reply::new(true, &counts)
    }

    /// Writes and announces the new records, and returns their number.
    async fn finish(
        mut self,
        hub: &Hub,
        tx: &mut Transaction,
        outbox: &mut Outbox<'_>,
    ) -> Result<usize, StoreError> {
        let new = &self.records[self.already_stored..];
        let Some(newest) = new.iter().map(|record| record.time).max() else {
            return Ok(0);
        };

        tx.add_records(new).await?;
        tx.widen_value_ranges(self.head.id, &self.ranges).await?;
        self.head.newest_time = self.head.newest_time.max(newest);

        let published: Vec<&Record> = new
            .iter()
            .filter(|record| record.status == RecordStatus::Published)
            .collect();
        publish_to_readers(hub, tx, outbox, self.head, &published).await?;

        Ok(new.len())
    }
}
