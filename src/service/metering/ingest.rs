//! Storing new records. Requests that arrive while one commit is on its way to disk share the next one.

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
use crate::service::webhooks::outbox::Outbox;
use crate::store::metering::{Direction, RecordRange, StreamHead, ValueRanges};
use crate::store::{StoreError, Transaction};

const QUEUE_LENGTH: usize = 1024;
/// A group takes no further request once it has this many records, so that no commit is long.
const GROUP_RECORDS: usize = 5000;
const ATTEMPTS: usize = 3;

pub struct Job {
    pub account_id: Arc<str>,
    pub stream: StreamId,
    pub records: Vec<CheckedRecord>,
    pub is_batch: bool,
    pub idempotency: Idempotency,
    /// Held here, so that a client who hangs up does not free it while the records still wait.
    pub _permit: crate::service::common::fair_semaphore::FairPermit,
}

type Queued = (Job, oneshot::Sender<Result<Reply>>);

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
            .send((job, reply))
            .await
            .map_err(Problem::internal)?;
        replied.await.map_err(Problem::internal)?
    }
}

pub async fn run(hub: Hub) {
    let mut queue = hub.metering.ingest.receiver.lock().await;
    while let Some(first) = queue.recv().await {
        let mut size = first.0.records.len();
        let mut group = vec![first];
        while size < GROUP_RECORDS
            && let Ok(next) = queue.try_recv()
        {
            size += next.0.records.len();
            group.push(next);
        }
        // Nothing was promised to a client that has gone.
        group.retain(|(_, reply)| !reply.is_closed());
        // Streams are locked in one order on every node. The sort is stable, so each stream's requests stay in theirs.
        group.sort_by(|(left, _), (right, _)| {
            (left.stream, &left.account_id).cmp(&(right.stream, &right.account_id))
        });
        let (jobs, senders): (Vec<Job>, Vec<_>) = group.into_iter().unzip();
        let mut stored = store_group(&hub, &jobs).await;
        for _ in 1..ATTEMPTS {
            if matches!(stored, Err(StoreError::Contended(_))) {
                stored = store_group(&hub, &jobs).await;
            }
        }
        let replies = stored.unwrap_or_else(|error| {
            let unreachable = matches!(error, StoreError::Unreachable(_));
            let problem = Problem::from(error);
            // Those behind would each wait out the same time-out, a group at a time.
            while unreachable && let Ok((_, waiting)) = queue.try_recv() {
                let _ = waiting.send(Err(problem.clone()));
            }
            vec![Err(problem); jobs.len()]
        });
        for (sender, reply) in senders.into_iter().zip(replies) {
            let _ = sender.send(reply);
        }
    }
}

/// One transaction. A request that is refused has written nothing, so it costs the others nothing.
async fn store_group(hub: &Hub, jobs: &[Job]) -> Result<Vec<Result<Reply>>, StoreError> {
    let mut tx = hub.store.begin().await?;
    let mut outbox = Outbox::new(hub);
    let mut replies = Vec::with_capacity(jobs.len());
    let mut stored: BTreeMap<&str, usize> = BTreeMap::new();
    let by_stream: Vec<&[Job]> = jobs
        .chunk_by(|left, right| left.stream == right.stream && left.account_id == right.account_id)
        .collect();
    let heads = tx
        .lock_streams(
            &by_stream
                .iter()
                .map(|jobs| (&*jobs[0].account_id, jobs[0].stream))
                .collect::<Vec<_>>(),
        )
        .await?;
    for (jobs, head) in by_stream.into_iter().zip(heads) {
        let Some(head) = head else {
            replies.extend(jobs.iter().map(|_| Err(no_such_stream())));
            continue;
        };
        let mut writer = StreamWriter::new(&mut tx, head, jobs).await?;
        for job in jobs {
            replies.push(writer.take(hub, &mut tx, job).await?);
        }
        *stored.entry(&jobs[0].account_id).or_default() +=
            writer.finish(hub, &mut tx, &mut outbox).await?;
    }
    let month = hub.clock.now().utc_month();
    for (account_id, count) in stored.iter().filter(|(_, count)| **count > 0) {
        tx.add_usage(
            account_id,
            &month,
            Usage {
                records: (*count).try_into().unwrap_or(0),
                ..Usage::default()
            },
        )
        .await?;
    }
    tx.commit().await?;
    hub.metrics
        .records_stored
        .add(stored.values().sum::<usize>() as u64);
    hub.metering.feeds.wake(jobs.iter().map(|job| job.stream));
    Ok(replies)
}

/// Decides in memory, under the stream's lock, which records are new.
struct StreamWriter {
    head: StreamHead,
    /// The stored records that these requests could collide with, then the new ones.
    records: Vec<Record>,
    already_stored: usize,
    by_time: HashMap<Time, usize>,
    ranges: ValueRanges,
}

impl StreamWriter {
    async fn new(tx: &mut Transaction, head: StreamHead, jobs: &[Job]) -> Result<Self, StoreError> {
        let times = jobs
            .iter()
            .flat_map(|job| &job.records)
            .filter_map(|record| record.time);
        let mut past: Vec<Time> = times.filter(|time| *time <= head.newest_time).collect();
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

    async fn take(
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
        const PAGE: usize = 256;
        let named: Vec<Time> = job
            .records
            .iter()
            .filter_map(|record| record.time)
            .collect();
        if named.len() == job.records.len() {
            return Ok(named);
        }
        let mut taken: HashSet<Time> = named.into_iter().collect();
        let mut searched_to = Time::MIN;
        let mut candidate = hub.clock.unique_now();
        let mut times = Vec::with_capacity(job.records.len());
        for record in &job.records {
            while record.time.is_none() {
                if candidate > searched_to && candidate <= self.head.newest_time {
                    let later = RecordRange {
                        with_drafts: true,
                        ..RecordRange::published(
                            self.head.id,
                            candidate,
                            Time::MAX,
                            Direction::Ascending,
                        )
                    };
                    let stored = tx.records(later, PAGE).await?;
                    searched_to = stored.get(PAGE - 1).map_or(Time::MAX, |last| last.time);
                    taken.extend(stored.iter().map(|record| record.time));
                }
                if !self.by_time.contains_key(&candidate) && taken.insert(candidate) {
                    break;
                }
                candidate = candidate.next();
            }
            times.push(record.time.unwrap_or(candidate));
        }
        Ok(times)
    }

    fn accept(&mut self, job: &Job, times: &[Time]) -> Result<Reply> {
        let before = self.records.len();
        let mut published = Vec::new();
        for (row, (record, time)) in job.records.iter().zip(times).enumerate() {
            let index = *self.by_time.entry(*time).or_insert(self.records.len());
            if index == self.records.len() {
                self.records.push(Record::new(
                    self.head.id,
                    *time,
                    record.canonical.clone(),
                    record.status,
                ));
                published.extend(
                    (record.status == RecordStatus::Published).then_some((*time, &record.values)),
                );
            } else if self.records[index].values != record.canonical {
                for undone in self.records.drain(before..) {
                    self.by_time.remove(&undone.time);
                }
                let conflict = problem!(
                    Conflict,
                    "error-record-conflict",
                    time = time.to_string().as_str()
                )
                .at("time");
                return Err(in_row(conflict, job.is_batch.then_some(row)));
            }
        }
        for (time, values) in published {
            self.ranges.include(time, values);
        }
        let created = self.records.len() - before;
        Ok(match times {
            [time] if !job.is_batch => Reply::new(created == 1, &self.records[self.by_time[time]]),
            _ => Reply::new(
                true,
                &BatchResult {
                    created,
                    duplicates: times.len() - created,
                },
            ),
        })
    }

    /// The number of records stored.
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
