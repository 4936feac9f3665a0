//! Reports, built from cached day summaries and a few readings on either side of the periods asked for.

use std::collections::{BTreeMap, HashMap};

use jiff::tz::TimeZone;

use super::Hub;
use super::streams::{self, Viewer};
use crate::model::cursor::{Cursor, List, Paging};
use crate::model::json;
use crate::model::problem::Result;
use crate::model::record::{END_OF_TIME, Values};
use crate::model::report::counter::Run;
use crate::model::report::period::{Period, PeriodKind};
use crate::model::report::summary::DaySummary;
use crate::model::report::{self, Report, Surroundings};
use crate::model::secret::SecretHash;
use crate::model::stream::{Stream, counters};
use crate::model::time::Time;
use crate::store::{Direction, RecordRange, StoredSummary};

const RECORDS_PER_READ: usize = 2000;
const SUMMARIES_PER_SAVE: usize = 64;
const DAYS_PER_WINDOW: usize = 400;
/// A page ends early once its reports hold this many fields in all.
const FIELDS_PER_PAGE: usize = 100_000;

#[derive(Clone, Copy)]
pub struct Selection {
    pub kind: PeriodKind,
    pub from: Option<Period>,
    /// Included.
    pub to: Option<Period>,
}

pub async fn get(hub: &Hub, viewer: Viewer<'_>, id: &str) -> Result<(Stream, Report)> {
    let missing = || problem!(NotFound, "error-no-report");
    let (stream, period) = report::parse_id(id).ok_or_else(missing)?;
    let stream = streams::get(hub, viewer, stream)
        .await
        .map_err(|problem| if problem.is_outage() { problem } else { missing() })?;
    let selection = Selection { kind: period.kind, from: Some(period), to: Some(period) };
    let report = list(hub, &stream, selection, &Paging::first(1)).await?.data.pop().ok_or_else(missing)?;
    Ok((stream, report))
}

/// Oldest first, leaving out periods with neither a record nor a share of a counter's growth.
pub async fn list(hub: &Hub, stream: &Stream, selection: Selection, paging: &Paging) -> Result<List<Report>> {
    let Selection { kind, from, to } = selection;
    if from.zip(to).is_some_and(|(from, to)| from.first_day > to.first_day) {
        return Err(invalid!("to", "error-range-reversed"));
    }
    let zone = stream.zone()?;
    let _turn = hub.reporting.take(&stream.account_id, 1).await?;
    let list_name = format!("reports {} {kind}", stream.id);
    let resumed = paging
        .after(&list_name)?
        .map(|cursor| Period::parse(kind, &cursor.id).ok_or_else(|| invalid!("cursor", "error-cursor")));
    let from = resumed.transpose()?.map(Period::next).into_iter().chain(from).max_by_key(|period| period.first_day);
    let period_of_record = async |after: Time, direction: Direction| -> Result<Option<Period>> {
        let found =
            hub.store.read().records(RecordRange::published(stream.id, after, END_OF_TIME, direction), 1).await?;
        Ok(found.first().map(|record| Period::containing(kind, record.time, &zone)))
    };
    let mut reports = Vec::new();
    let earliest = period_of_record(Time(0), Direction::Ascending).await?;
    if let Some((earliest, latest)) = earliest.zip(period_of_record(Time(0), Direction::Descending).await?) {
        let last = to.filter(|to| to.first_day < latest.first_day).unwrap_or(latest);
        let mut next = from.filter(|from| from.first_day > earliest.first_day).or(Some(earliest));
        while let Some(first) = next.filter(|next| next.first_day <= last.first_day && reports.len() < paging.fetch()) {
            let following = std::iter::successors(Some(first), |period| Some(period.next()));
            let wanted =
                (paging.fetch() - reports.len()).min(DAYS_PER_WINDOW / if kind == PeriodKind::Day { 1 } else { 31 });
            let periods: Vec<Period> =
                following.take_while(|period| period.first_day <= last.first_day).take(wanted).collect();
            reports.extend(report_on(hub, stream, &zone, &periods).await?);
            if reports.len() > 1
                && reports.iter().map(|report: &Report| report.fields.len()).sum::<usize>() > FIELDS_PER_PAGE
            {
                let shortened = Paging::first(paging.limit.min(reports.len() - 1));
                return Ok(shortened.page(&list_name, reports, cursor_of));
            }
            let after = periods.last().unwrap_or(&first).next();
            // After an empty period no counter is in a gap, so nothing can show before the next record.
            let ended_empty = reports.last().is_none_or(|report: &Report| report.end < after.start(&zone));
            next = if ended_empty {
                period_of_record(after.start(&zone), Direction::Ascending).await?
            } else {
                Some(after)
            };
        }
    }
    Ok(paging.page(&list_name, reports, cursor_of))
}

fn cursor_of(report: &Report) -> Cursor {
    Cursor::new(0, &report.label)
}

/// Every report in the selection, for a spreadsheet, which has no way to say that more follow.
pub async fn whole(hub: &Hub, stream: &Stream, selection: Selection, cursor: Option<String>) -> Result<Vec<Report>> {
    let reports = list(hub, stream, selection, &Paging { cursor, ..Paging::everything() }).await?;
    if reports.has_more { Err(invalid!("to", "error-report-size")) } else { Ok(reports.data) }
}

/// `periods` are consecutive.
async fn report_on(hub: &Hub, stream: &Stream, zone: &TimeZone, periods: &[Period]) -> Result<Vec<Report>> {
    let Some(last) = periods.last() else { return Ok(Vec::new()) };
    let end = last.next().start(zone);
    let bounds: Vec<Time> = periods.iter().map(|period| period.start(zone)).chain([end]).collect();
    let day_bounds: Vec<Time> =
        periods.iter().flat_map(|period| period.days()).map(|day| day.start(zone)).chain([end]).collect();
    let days = summaries(hub, stream, &day_bounds).await?;
    let mut surroundings = BTreeMap::new();
    let mut neighbours = Neighbours { hub, stream, zone, days: HashMap::new() };
    for name in counters(&stream.fields) {
        let mut before =
            neighbours.runs(RecordRange::published(stream.id, Time(0), bounds[0], Direction::Descending), name).await?;
        before.reverse();
        let after =
            neighbours.runs(RecordRange::published(stream.id, end, END_OF_TIME, Direction::Ascending), name).await?;
        surroundings.insert(name.to_owned(), Surroundings { before, after });
    }
    Ok(report::assemble(stream, periods, &bounds, &days, &surroundings))
}

/// The summary of each day between `bounds` that may have records, from the cache where its stamp still holds.
async fn summaries(hub: &Hub, stream: &Stream, bounds: &[Time]) -> Result<Vec<(Time, DaySummary)>> {
    let (from, to) = (bounds[0], bounds[bounds.len() - 1]);
    // Revisions are read before records: a write in between leaves a stamp that is already stale, never the reverse.
    let revisions = hub.store.read().day_revisions(stream.id, from, to).await?;
    let cached = hub.store.read().day_summaries(stream.id, from, to).await?;
    let cached: HashMap<Time, StoredSummary> = cached.into_iter().map(|day| (day.start, day)).collect();
    let fields = SecretHash::of(json::to_string(&stream.fields)).to_hex();
    let (mut days, mut unsaved) = (Vec::new(), Vec::new());
    for day in bounds.windows(2).filter(|day| day[0] < day[1]) {
        let (start, end) = (day[0], day[1]);
        let revision: i64 =
            revisions.range(start.utc_day()..=Time(end.0 - 1).utc_day()).map(|(_, revision)| revision).sum();
        if revision == 0 {
            continue;
        }
        let stamp = format!("{} {revision} {}", end.0, &fields[..16]);
        let fresh =
            cached.get(&start).filter(|day| day.stamp == stamp).and_then(|day| serde_json::from_str(&day.summary).ok());
        let summary = if let Some(summary) = fresh {
            summary
        } else {
            let summary = summarise(hub, stream, start, end).await?;
            unsaved.push(StoredSummary { start, stamp, summary: json::to_string(&summary) });
            summary
        };
        days.push((start, summary));
        if unsaved.len() == SUMMARIES_PER_SAVE {
            save(hub, stream, &std::mem::take(&mut unsaved)).await;
        }
    }
    save(hub, stream, &unsaved).await;
    Ok(days)
}

async fn summarise(hub: &Hub, stream: &Stream, start: Time, end: Time) -> Result<DaySummary> {
    let mut summary = DaySummary::default();
    let mut range = RecordRange::published(stream.id, start, end, Direction::Ascending);
    loop {
        let records = hub.store.read().records(range, RECORDS_PER_READ).await?;
        for record in &records {
            summary.add(&stream.fields, record.time, Values::from_stored(record.values.as_str())?);
        }
        match records.get(RECORDS_PER_READ - 1) {
            Some(last) => range = range.past(last.time),
            None => return Ok(summary.finished()),
        }
    }
}

/// Only a cache, so a full disk does not fail the report.
async fn save(hub: &Hub, stream: &Stream, summaries: &[StoredSummary]) {
    let write = async {
        let mut tx = hub.store.begin_at(&stream.id.to_string()).await?;
        if tx.lock_stream(&stream.account_id, stream.id).await?.is_some() {
            tx.save_day_summaries(stream.id, summaries).await?;
        }
        tx.commit().await
    };
    if !summaries.is_empty()
        && let Err(error) = write.await
    {
        tracing::warn!(%error, "day summaries were not cached");
    }
}

/// The days around a report, each read once for all of its counters.
struct Neighbours<'a> {
    hub: &'a Hub,
    stream: &'a Stream,
    zone: &'a TimeZone,
    days: HashMap<Time, BTreeMap<String, Vec<Run>>>,
}

impl Neighbours<'_> {
    /// The range's first run of a counter, and the first one after it that differs. The range is whole local days.
    async fn runs(&mut self, mut range: RecordRange, name: &str) -> Result<Vec<Run>> {
        let forwards = range.direction == Direction::Ascending;
        let mut found: Vec<Run> = Vec::new();
        // Days without the counter, or on which it stood still, are skipped unread.
        while found.len() < 2
            && range.from < range.to
            && let Some(day) =
                self.hub.store.read().day_with_value(range, name, found.first().map(|run| run.value)).await?
        {
            let nearest = if forwards {
                range.from.max(Time::start_of_utc_day(day))
            } else {
                Time(range.to.min(Time::start_of_utc_day(day + 1)).0 - 1)
            };
            let local = Period::containing(PeriodKind::Day, nearest, self.zone);
            let (start, end) = (local.start(self.zone), local.next().start(self.zone));
            if !self.days.contains_key(&start) {
                let summary = summaries(self.hub, self.stream, &[start, end]).await?.pop();
                self.days.insert(start, summary.map(|(_, summary)| summary.counters).unwrap_or_default());
            }
            let mut runs = self.days[&start].get(name).cloned().unwrap_or_default();
            if !forwards {
                runs.reverse();
            }
            for run in runs {
                if found.len() < 2 && found.first().is_none_or(|first| first.value.total_cmp(&run.value).is_ne()) {
                    found.push(run.detached());
                }
            }
            range = range.past(if forwards { Time(end.0 - 1).max(nearest) } else { start.min(nearest) });
        }
        Ok(found)
    }
}
