//! A stream's own page: its consumption, its latest values, and its readings.

use std::borrow::Borrow;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use askama::Template;
use axum::extract::Path;
use axum::response::Response;

use super::bars::{self, Chart};
use super::doubts::{self, Doubt};
use super::range::{Asked, Range, RangeQuery, last_day};
use super::readings::{MAX_COLUMNS, Row, Table};
use super::wording::Wording;
use super::{find, outermost_records, reader};
use crate::http::pages::form::Query;
use crate::http::pages::member::{AtLeast, Member, Viewer};
use crate::http::pages::page::Page;
use crate::model::common::cursor::{List, Paging};
use crate::model::common::json;
use crate::model::common::problem::Result;
use crate::model::common::time::Time;
use crate::model::metering::record::{Number, Record};
use crate::model::metering::report::period::{Period, PeriodKind};
use crate::model::metering::report::{FieldReport, Report};
use crate::model::metering::stream::{FieldKind, Stream};
use crate::model::oauth::redirect::with_reply;
use crate::service::metering::records::{self, Direction};
use crate::service::metering::reports;

#[derive(Template)]
#[template(path = "stream.html")]
struct StreamPage<'a> {
    page: &'a Page,
    stream: &'a Stream,
    wording: &'a Wording<'a>,
    asked: Asked,
    range: Range,
    /// Of the newest published record, in seconds. `None` if there is none.
    age: Option<i64>,
    /// From the oldest published record to the newest.
    covered: RangeInclusive<Time>,
    /// Oldest first.
    reports: List<Report>,
    doubts: Vec<Doubt>,
    table: Table,
    older: Option<String>,
}

/// What one report says of one value.
#[derive(Default)]
struct Cell {
    /// The total or the mean.
    figure: String,
    /// A gauge's.
    range: String,
    marks: Vec<&'static str>,
}

impl StreamPage<'_> {
    /// Those with a total come first.
    fn columns(&self) -> Vec<(&String, &FieldReport)> {
        let fields = self.reports.data.iter().flat_map(|report| &report.fields);
        let fields: BTreeMap<_, _> = fields.collect();

        let mut columns: Vec<_> = fields.into_iter().collect();
        columns.sort_by_key(|(_, field)| field.kind == FieldKind::Gauge);
        columns.truncate(MAX_COLUMNS);
        columns
    }

    fn charts(&self) -> Vec<Chart> {
        self.columns()
            .into_iter()
            .filter(|(_, field)| field.kind != FieldKind::Gauge)
            .map(|(name, _)| {
                Chart::new(
                    self.wording,
                    name,
                    &self.range,
                    &self.reports.data,
                    &self.covered,
                )
            })
            .collect()
    }

    fn cell(&self, report: &Report, name: &str) -> Cell {
        let Some(field) = report.fields.get(name) else {
            return Cell {
                figure: "—".into(),
                ..Cell::default()
            };
        };
        let FieldReport {
            min,
            max,
            mean,
            total,
            ..
        } = *field;
        let shown = |number: Number| self.wording.total(number.0);

        Cell {
            figure: total.or(mean).map(shown).unwrap_or_default(),
            range: min
                .zip(max)
                .map(|(min, max)| format!("{} – {}", shown(min), shown(max)))
                .unwrap_or_default(),
            marks: bars::marks(report, field, &self.covered),
        }
    }

    /// A report's period in words, and the link to its days and readings.
    fn period_link(&self, report: &Report) -> (String, String) {
        let period = Period::parse(report.period, &report.label).unwrap_or(self.range.first);
        let closer = Asked {
            kind: Some(PeriodKind::Day),
            from: Some(period.first_day),
            to: Some(last_day(period)),
        };

        (
            self.wording.period(period),
            closer.stream_link(self.stream.id, ""),
        )
    }

    fn link_by(&self, kind: impl Borrow<PeriodKind>, path: &str) -> String {
        let asked = Asked {
            kind: Some(*kind.borrow()),
            ..self.asked
        };
        asked.stream_link(self.stream.id, path)
    }

    fn stands_out(&self, row: &Row) -> bool {
        self.doubts.iter().any(|doubt| doubt.record == row.id)
    }

    fn last_day(&self) -> String {
        self.asked
            .to
            .unwrap_or(last_day(self.range.last))
            .to_string()
    }

    fn fields_json(&self) -> String {
        json::to_string(&self.stream.fields)
    }
}

async fn readings_in(member: &Member, stream: &Stream, asked: Asked) -> Result<List<Record>> {
    let selection = records::Selection {
        order: Direction::Descending,
        ..asked.records(&stream.zone()?)
    };

    records::list(
        &member.hub,
        reader(member),
        stream.id,
        selection,
        &member.paging(),
    )
    .await
}

pub async fn show(
    member: AtLeast<Viewer>,
    Path(id): Path<String>,
    Query(query): Query<RangeQuery>,
) -> Result<Response> {
    let stream = &find(&member, &id).await?;
    let (asked, page) = match query.checked() {
        Ok(asked) => (asked, member.page()),
        Err(problem) => (Asked::default(), member.page_with(problem)?),
    };

    let oldest = outermost_records(&member, stream.id, Direction::Ascending, 1)
        .await?
        .data;
    let newest = outermost_records(&member, stream.id, Direction::Descending, 3)
        .await?
        .data;
    let (zone, now) = (stream.zone()?, member.hub.clock.now());
    let time_of = |records: &[Record]| records.first().map_or(now, |record| record.time);
    let covered = time_of(&oldest)..=time_of(&newest);
    let day_of = |time: &Time| Period::containing(PeriodKind::Day, *time, &zone).first_day;

    let range = asked.within(day_of(covered.start()), day_of(covered.end()));
    let reports =
        reports::list(&member.hub, stream, range.reports(), &Paging::everything()).await?;
    let readings = readings_in(&member, stream, asked).await?;
    let older =
        |cursor: String| with_reply(&asked.stream_link(stream.id, ""), &[("cursor", &cursor)]);

    page.show(&StreamPage {
        page: &page,
        stream,
        wording: &Wording::new(&page, stream)?,
        asked,
        range,
        age: newest
            .first()
            .map(|record| now.seconds() - record.time.seconds()),
        covered,
        doubts: doubts::find(stream, &reports.data, &newest)?,
        reports,
        table: Table::of(&readings.data)?,
        older: readings.next_cursor.map(older),
    })
}
