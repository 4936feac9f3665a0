//! Streams, each with its live chart and daily report.

use std::collections::BTreeMap;

use askama::Template;
use axum::extract::Path;
use axum::response::Response;

use super::member::Member;
use super::member::{AtLeast, Viewer};
use super::page::Page;
use crate::http::api::csv_file;
use crate::http::event_stream::EventStream;
use crate::http::json_response;
use crate::model::common::cursor::{List, Paging};
use crate::model::common::json;
use crate::model::common::problem::Result;
use crate::model::common::time::DAY;
use crate::model::metering::record::{Number, Record};
use crate::model::metering::report::period::{Period, PeriodKind};
use crate::model::metering::report::{FieldReport, Report};
use crate::model::metering::stream::Stream;
use crate::service::metering::live::{Pass, Subscription};
use crate::service::metering::records::{self, Direction};
use crate::service::metering::reports;
use crate::service::metering::streams::{self, parse_id};

const CHART_RECORDS: usize = 600;
const REPORT_DAYS: i64 = 30;
const REPORT_COLUMNS: usize = 8;

#[derive(Template)]
#[template(path = "streams.html")]
struct Streams<'a> {
    page: &'a Page,
    streams: List<Stream>,
}

#[derive(Template)]
#[template(path = "stream.html")]
struct StreamPage<'a> {
    page: &'a Page,
    stream: Stream,
    /// Newest first.
    reports: Vec<Report>,
}

impl StreamPage<'_> {
    fn columns(&self) -> Vec<(&String, &FieldReport)> {
        let fields: BTreeMap<_, _> = self
            .reports
            .iter()
            .flat_map(|report| &report.fields)
            .collect();
        fields.into_iter().take(REPORT_COLUMNS).collect()
    }

    /// The total or the mean, and a gauge's range.
    fn cell(&self, report: &Report, name: &str) -> (String, String) {
        let Some(field) = report.fields.get(name) else {
            return ("—".into(), String::new());
        };
        let shown = |number: Number| self.page.decimal(number.0, 3);

        let figure = field.total.or(field.mean).map(shown).unwrap_or_default();
        let range = match (field.min, field.max) {
            (Some(min), Some(max)) => format!("{} – {}", shown(min), shown(max)),
            _ => String::new(),
        };

        (figure, range)
    }

    fn fields_json(&self) -> String {
        json::to_string(&self.stream.fields)
    }
}

/// A member sees private streams too, whatever their role.
fn reader(member: &Member) -> streams::Viewer<'_> {
    streams::Viewer::owner(member.account_id())
}

async fn find(member: &Member, id: &str) -> Result<Stream> {
    streams::get(&member.hub, reader(member), parse_id(id)?).await
}

/// Published ones only, newest first.
async fn newest_records(member: &Member, id: &str, count: usize) -> Result<List<Record>> {
    let selection = records::Selection {
        order: Direction::Descending,
        published_only: true,
        ..records::Selection::default()
    };
    let paging = Paging::first(count);

    records::list(
        &member.hub,
        reader(member),
        parse_id(id)?,
        selection,
        &paging,
    )
    .await
}

pub async fn list(member: AtLeast<Viewer>) -> Result<Response> {
    let streams = streams::list(&member.hub, reader(&member), &member.paging()).await?;

    let page = &member.page();
    page.show(&Streams { page, streams })
}

pub async fn show(member: AtLeast<Viewer>, Path(id): Path<String>) -> Result<Response> {
    let stream = find(&member, &id).await?;

    // The report ends with the data rather than today, so that an old import has something to show.
    let newest = match newest_records(&member, &id, 1).await?.data.first() {
        Some(record) => record.time,
        None => member.hub.clock.now(),
    };
    let from = Period::containing(
        PeriodKind::Day,
        newest.plus(-REPORT_DAYS * DAY),
        &stream.zone()?,
    );

    let selection = reports::Selection {
        kind: PeriodKind::Day,
        from: Some(from),
        to: None,
    };
    let mut reports = reports::list(&member.hub, &stream, selection, &Paging::everything())
        .await?
        .data;
    reports.reverse();

    let page = &member.page();
    page.show(&StreamPage {
        page,
        stream,
        reports,
    })
}

/// What the chart starts with.
pub async fn latest_records(member: AtLeast<Viewer>, Path(id): Path<String>) -> Result<Response> {
    let records = newest_records(&member, &id, CHART_RECORDS).await?;
    Ok(json_response(&records))
}

/// What the chart goes on with.
pub async fn follow(member: AtLeast<Viewer>, Path(id): Path<String>) -> Result<EventStream> {
    let pass = Pass::Session(member.who.session.hash);
    let subscription = Subscription::open(&member.hub, pass, parse_id(&id)?, None).await?;

    Ok(EventStream(subscription, member.language))
}

pub async fn spreadsheet(member: AtLeast<Viewer>, Path(id): Path<String>) -> Result<Response> {
    let stream = find(&member, &id).await?;
    let selection = reports::Selection {
        kind: PeriodKind::Day,
        from: None,
        to: None,
    };
    let reports = reports::whole(&member.hub, &stream, selection, None).await?;

    csv_file(&stream, &reports)
}
