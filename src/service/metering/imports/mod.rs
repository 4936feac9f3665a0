//! Importing a file into a stream, whole or not at all.

mod part;
mod staged;

use std::sync::Arc;

use bytes::Bytes;
use tokio::sync::oneshot;

use self::part::Changes;
use self::staged::Staging;
pub use self::staged::{advance_orphans, progress, resume_all};
use super::live::Pass;
use super::storage;
use super::streams::no_such_stream;
use crate::model::access::scope::Scope;
use crate::model::common::language::Language;
use crate::model::common::problem::{Problem, Result};
use crate::model::metering::import::{
    self, Counts, MAX_FILE_BYTES, Options, Outcome, Readings, Understood, WarningCode, Warnings,
};
use crate::model::metering::record::Record;
use crate::model::metering::stream::{FieldKind, Stream};
use crate::runtime::bulk::blocking;
use crate::runtime::fair_semaphore::FairSemaphore;
use crate::service::Hub;
use crate::service::access::idempotency::{Idempotency, Reply};
use crate::service::common::shares::on_behalf_of;
use crate::service::webhooks::outbox::Outbox;
use crate::store::Transaction;
use crate::store::metering::{ImportState, StagedImport, StreamHead};

/// One large file, and room for what a form sends with it.
const UPLOAD_BYTES_PER_ACCOUNT: usize = MAX_FILE_BYTES + (1 << 20);
const UPLOAD_BYTES: usize = 4 * UPLOAD_BYTES_PER_ACCOUNT;
const FILES_IN_MEMORY: usize = 2;
const CONCURRENT_IMPORTS: usize = 16;
/// Long names would otherwise let a file grow a hundredfold.
const MAX_STORED_BYTES: usize = 512 << 20;

/// What bounds the imports of one node.
pub struct Places {
    /// In bytes, from a file's arrival until it has been read.
    uploads: FairSemaphore,
    /// From then until its readings have been put aside.
    in_memory: FairSemaphore,
    /// Until they are all in the stream.
    under_way: FairSemaphore,
}

impl Places {
    pub fn new() -> Self {
        Self {
            uploads: FairSemaphore::new(UPLOAD_BYTES, UPLOAD_BYTES_PER_ACCOUNT),
            in_memory: FairSemaphore::new(FILES_IN_MEMORY, 1),
            under_way: FairSemaphore::new(CONCURRENT_IMPORTS, 1),
        }
    }
}

/// The memory for files that are being received.
pub fn uploads(hub: &Hub) -> &FairSemaphore {
    &hub.metering.imports.uploads
}

pub struct Request {
    pub pass: Pass,
    pub stream: Stream,
    pub options: Options,
    pub idempotency: Idempotency,
    /// Of the reply that is remembered for the idempotency key.
    pub language: Language,
}

pub enum Answer {
    Done(Box<Outcome>),
    /// The same request was made before, with the same idempotency key.
    Earlier(Reply),
}

/// It goes on if the caller hangs up, so that what it holds is always counted and cleared away.
pub async fn run(hub: &Hub, request: Request, file: Bytes) -> Result<Answer> {
    let requester = request
        .pass
        .confirm(hub, request.stream.id, Scope::ReportsWrite)
        .await?;
    let place = hub
        .metering
        .imports
        .under_way
        .take(&request.stream.account_id, 1)
        .await?;

    let (answer, answered) = oneshot::channel();
    let job = Job {
        hub: hub.clone(),
        request,
    };
    hub.run_until_stopped(on_behalf_of(requester.party, async move {
        let result = job.run(file).await;
        drop(place);
        let _ = answer.send(result);
    }));

    answered.await.map_err(Problem::internal)?
}

/// What columns a file has, whatever the stream holds or takes its values for.
pub async fn look_at(
    hub: &Hub,
    stream: &Stream,
    options: &Options,
    file: Bytes,
) -> Result<(Understood, Warnings)> {
    let (mut stream, options, now) = (stream.clone(), options.clone(), hub.clock.now());
    for field in stream.fields.values_mut() {
        field.kind = FieldKind::Gauge;
    }

    let in_memory = hub
        .metering
        .imports
        .in_memory
        .take(&stream.account_id, 1)
        .await?;
    blocking(move || {
        let _counted = in_memory;
        import::read(&file, &options, &stream, now)
            .map(|import| (import.understood, import.warnings))
    })
    .await
}

struct Job {
    hub: Hub,
    request: Request,
}

/// What the parts that were compared so far would change.
struct Plan {
    counts: Counts,
    bytes: usize,
    room: Option<(i64, Problem)>,
    /// The row and the local time.
    first_replacement: Option<(usize, String)>,
    interleaves: bool,
}

impl Plan {
    fn report_in(&self, outcome: &mut Outcome) {
        outcome.counts = self.counts;

        if let Some((row, time)) = &self.first_replacement {
            let text = text!(
                "import-replaces",
                time = time.as_str(),
                count = self.counts.replaced
            );
            outcome.warnings.add(WarningCode::Overlap, Some(*row), text);
        }
        if self.interleaves {
            outcome
                .warnings
                .add(WarningCode::Overlap, None, text!("import-interleaves"));
        }
    }
}

impl Job {
    async fn run(&self, file: Bytes) -> Result<Answer> {
        let Self { hub, request } = self;
        let account_id = &request.stream.account_id;
        if let Some(reply) = self.earlier_reply().await? {
            return Ok(Answer::Earlier(reply));
        }

        let in_memory = hub.metering.imports.in_memory.take(account_id, 1).await?;
        let (options, stream, now) = (
            request.options.clone(),
            request.stream.clone(),
            hub.clock.now(),
        );
        let import = blocking(move || import::read(&file, &options, &stream, now)).await?;

        let readings = Arc::new(import.readings);
        let mut outcome = Outcome {
            counts: Counts::default(),
            skipped: import.skipped,
            warnings: import.warnings,
            understood: import.understood,
        };
        let mut plan = Plan {
            counts: Counts {
                duplicates: import.repeats,
                ..Counts::default()
            },
            bytes: 0,
            room: storage::room_left(hub, account_id).await?,
            first_replacement: None,
            interleaves: false,
        };

        let first_part = self.part_at(&readings, 0).await?;
        if request.options.dry_run {
            self.compare_all(&readings, &mut plan, None).await?;
            plan.report_in(&mut outcome);
        } else if first_part.len() == readings.entries.len() {
            self.store_at_once(&readings, &first_part, &mut plan, &mut outcome)
                .await?;
        } else {
            let parts = readings.entries.len().div_ceil(first_part.len());
            let accepted = self
                .put_aside(&readings, parts, &mut plan, &mut outcome)
                .await?;
            drop((readings, in_memory));
            self.store_in_parts(&accepted, &mut outcome).await?;
        }

        Ok(Answer::Done(Box::new(outcome)))
    }

    async fn earlier_reply(&self) -> Result<Option<Reply>> {
        let (mut tx, _) = self.lock().await?;
        self.request
            .idempotency
            .earlier(&self.hub, &mut tx)
            .await?
            .transpose()
    }

    async fn lock(&self) -> Result<(Transaction, StreamHead)> {
        let stream = &self.request.stream;
        let mut tx = self.hub.store.begin_at(&stream.id.to_string()).await?;
        let head = tx.lock_stream(&stream.account_id, stream.id).await?;

        Ok((tx, head.ok_or_else(no_such_stream)?))
    }

    /// A large file takes a while, and its sender's credential may be revoked meanwhile.
    async fn confirm(&self) -> Result<()> {
        let Request { pass, stream, .. } = &self.request;
        pass.confirm(&self.hub, stream.id, Scope::ReportsWrite)
            .await
            .map(drop)
    }

    async fn part_at(&self, readings: &Arc<Readings>, start: usize) -> Result<Vec<Record>> {
        let (readings, stream) = (readings.clone(), self.request.stream.id);
        blocking(move || Ok(part::starting_at(&readings, start, stream))).await
    }

    async fn store_at_once(
        &self,
        readings: &Readings,
        records: &[Record],
        plan: &mut Plan,
        outcome: &mut Outcome,
    ) -> Result<()> {
        let Self { hub, request } = self;
        self.confirm().await?;

        let (mut tx, head) = self.lock().await?;
        let changes = Changes::of(&mut tx, head.id, records, request.options.replace).await?;
        self.add_to_plan(plan, &changes, readings, 0)?;
        plan.report_in(outcome);

        let mut outbox = Outbox::new(hub);
        changes.store(hub, &mut tx, &mut outbox, head).await?;
        self.commit(tx, outcome).await?;

        changes.make_known(hub, request.stream.id);
        Ok(())
    }

    async fn put_aside(
        &self,
        readings: &Arc<Readings>,
        parts: usize,
        plan: &mut Plan,
        outcome: &mut Outcome,
    ) -> Result<StagedImport> {
        let Request {
            stream, options, ..
        } = &self.request;
        let mut staging = Staging::begin(
            &self.hub,
            &stream.account_id,
            stream.id,
            options.replace,
            parts,
        )
        .await?;

        let accepting = async {
            self.compare_all(readings, plan, Some(&mut staging)).await?;
            plan.report_in(outcome);

            let (mut tx, _) = self.lock().await?;
            staging.accept(&self.hub, &mut tx).await?;
            self.commit(tx, outcome).await
        };

        match accepting.await {
            Ok(()) => Ok(StagedImport {
                state: ImportState::Accepted,
                ..staging.import
            }),
            Err(problem) => {
                staging.abandon(&self.hub).await;
                Err(problem)
            }
        }
    }

    async fn compare_all(
        &self,
        readings: &Arc<Readings>,
        plan: &mut Plan,
        mut staging: Option<&mut Staging>,
    ) -> Result<()> {
        let Request {
            stream, options, ..
        } = &self.request;
        let mut start = 0;

        while start < readings.entries.len() {
            let records = self.part_at(readings, start).await?;
            let changes = Changes::of(
                &mut self.hub.store.read(),
                stream.id,
                &records,
                options.replace,
            )
            .await?;
            self.add_to_plan(plan, &changes, readings, start)?;

            if let Some(staging) = &mut staging {
                let is_known = changes.counts().duplicates == records.len();
                staging
                    .add(&self.hub, if is_known { &[] } else { &records })
                    .await?;
            }

            self.confirm().await?;
            start += records.len();
        }

        Ok(())
    }

    /// `start` is the place of the part's first record among the readings.
    fn add_to_plan(
        &self,
        plan: &mut Plan,
        changes: &Changes,
        readings: &Readings,
        start: usize,
    ) -> Result<()> {
        let zone = self.request.stream.zone()?;
        let row_and_time = |place: usize| {
            let entry = readings.entries[start + place];
            (entry.row(), import::local(entry.time, &zone))
        };

        if let Some(&place) = changes.conflicts.first() {
            let (row, time) = row_and_time(place);
            let time = time.as_str();

            return Err(if self.request.options.replace {
                problem!(Conflict, "import-cannot-merge", row = row, time = time)
            } else {
                problem!(Conflict, "import-conflict", row = row, time = time).at("replace")
            });
        }

        plan.first_replacement = plan
            .first_replacement
            .take()
            .or(changes.first_replacement.map(row_and_time));
        plan.interleaves |= changes.interleaves;
        plan.counts += changes.counts();
        plan.bytes += changes.bytes();
        if plan.bytes > MAX_STORED_BYTES {
            return Err(problem!(PayloadTooLarge, "import-stored-size"));
        }

        // Corrections too, since their events take room.
        let changes_anything = plan.counts.created + plan.counts.replaced > 0;
        match &plan.room {
            Some((left, refusal))
                if changes_anything
                    && usize::try_from(*left).map_or(true, |left| plan.bytes > left) =>
            {
                Err(refusal.clone())
            }
            _ => Ok(()),
        }
    }

    async fn commit(&self, tx: Transaction, outcome: &Outcome) -> Result<()> {
        let reply = Reply::new(false, &outcome.summary(self.request.language));
        self.request
            .idempotency
            .commit(&self.hub, tx, reply)
            .await
            .map(drop)
    }

    async fn store_in_parts(&self, accepted: &StagedImport, outcome: &mut Outcome) -> Result<()> {
        let finishing = staged::finish(&self.hub, accepted).await;
        let overtaken =
            finishing.map_err(|cause| problem!(Unavailable, "import-unfinished").because(cause))?;

        if overtaken > 0 {
            outcome.counts.created = outcome.counts.created.saturating_sub(overtaken);
            outcome.warnings.add(
                WarningCode::Overtaken,
                None,
                text!("import-overtaken", count = overtaken),
            );
        }

        Ok(())
    }
}
