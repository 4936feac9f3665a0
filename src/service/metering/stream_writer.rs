//! One stream's part of a group commit: giving records their times, and telling new ones from
//! duplicates and conflicts.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap, HashSet};

use super::ingest::Job;
use super::records::{BatchResult, publish_to_readers};
use crate::model::common::ids::StreamId;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::Time;
use crate::model::metering::record::{Record, RecordStatus, in_row};
use crate::service::Hub;
use crate::service::access::idempotency::Reply;
use crate::service::webhooks::outbox::Outbox;
use crate::store::metering::{StreamHead, ValueRanges};
use crate::store::{StoreError, Transaction};

/// Stored records read at once in the search for a free time.
const TIMES_PER_READ: usize = 256;

/// Decides in memory, under the stream's lock, which records are new.
pub(super) struct StreamWriter {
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
    pub(super) async fn new(
        tx: &mut Transaction,
        head: StreamHead,
        jobs: &[&Job],
    ) -> Result<Self, StoreError> {
        let mut past: BTreeMap<Time, usize> = BTreeMap::new();
        for record in jobs.iter().flat_map(|job| &job.records) {
            if let Some(time) = record.time
                && time <= head.newest_time
            {
                let largest = past.entry(time).or_default();
                *largest = record.canonical.as_str().len().max(*largest);
            }
        }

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
    pub(super) async fn add_job(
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
    pub(super) async fn finish(
        mut self,
        hub: &Hub,
        tx: &mut Transaction,
        outbox: &mut Outbox<'_>,
    ) -> Result<usize, StoreError> {
        let new = &self.records[self.already_stored..];
        let Some(newest) = new.iter().map(|record| record.time).max() else {
            return Ok(0);
        };

        tx.add_records(self.head.id, new).await?;
        self.head.newest_time = self.head.newest_time.max(newest);
        tx.widen_value_ranges(self.head.id, &self.ranges).await?;
        if !self.ranges.is_complete() {
            tx.mark_unindexed(&self.head, hub.clock.unique_now())
                .await?;
        }

        let published: Vec<&Record> = new
            .iter()
            .filter(|record| record.status == RecordStatus::Published)
            .collect();
        publish_to_readers(hub, tx, outbox, self.head, &published).await?;

        Ok(new.len())
    }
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
        let stored = tx
            .record_times(stream, self.candidate, TIMES_PER_READ)
            .await?;

        self.searched_to = match stored.get(TIMES_PER_READ - 1) {
            Some(last_of_full_page) => *last_of_full_page,
            None => Time::MAX,
        };
        self.taken.extend(stored);

        Ok(())
    }
}
