//! Adding, correcting and deleting one reading.

use std::collections::{BTreeMap, BTreeSet};

use askama::Template;
use axum::extract::Path;
use axum::response::Response;
use jiff::civil::DateTime;
use jiff::tz::AmbiguousOffset;
use serde::Deserialize;
use serde_json::json;

use super::range::{Asked, RangeQuery};
use super::wording::Wording;
use super::{find, reader, value_names};
use crate::http::pages::form::{Choices, Form, Query, Text};
use crate::http::pages::member::{AtLeast, Developer, Member};
use crate::http::pages::page::{Confirm, Page, done};
use crate::model::common::cursor::Paging;
use crate::model::common::ids::RecordId;
use crate::model::common::language::Language;
use crate::model::common::problem::{Code, Result};
use crate::model::common::time::{DAY, Time};
use crate::model::metering::export::Dialect;
use crate::model::metering::import::typed_number;
use crate::model::metering::record::{Record, RecordStatus, Values};
use crate::model::metering::stream::Stream;
use crate::runtime::fair_semaphore::FairPermit;
use crate::service::access::idempotency::Idempotency;
use crate::service::metering::records::{self, Direction};
use crate::service::metering::streams;

/// As many values as fit side by side.
pub const MAX_COLUMNS: usize = 8;
/// On each side of a reading that is being corrected.
const NEIGHBOURS: usize = 2;

/// Records as rows, under the names of their values.
pub struct Table {
    pub names: Vec<String>,
    pub rows: Vec<Row>,
    /// Some values have no column.
    pub is_cut: bool,
}

pub struct Row {
    pub id: RecordId,
    pub is_draft: bool,
    pub values: Values,
}

impl Table {
    pub fn of(records: &[Record]) -> Result<Self> {
        let row = |record: &Record| {
            Ok(Row {
                id: record.id,
                is_draft: record.status == RecordStatus::Draft,
                values: Values::from_stored(record.values.as_str())?,
            })
        };
        let rows: Vec<Row> = records.iter().map(row).collect::<Result<_>>()?;
        let names: BTreeSet<&String> = rows
            .iter()
            .flat_map(|row| &row.values.0)
            .map(|(name, _)| name)
            .collect();

        Ok(Self {
            is_cut: names.len() > MAX_COLUMNS,
            names: names.into_iter().take(MAX_COLUMNS).cloned().collect(),
            rows,
        })
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ReadingForm {
    /// Only for a new reading.
    time: Text,
    /// These two have an entry for each value.
    name: Choices,
    values: Choices,
}

#[derive(Template)]
#[template(path = "stream/reading.html")]
struct FormPage<'a> {
    page: &'a Page,
    wording: &'a Wording<'a>,
    form: &'a ReadingForm,
    /// `None` while adding one.
    id: Option<RecordId>,
    /// The readings around it.
    table: Table,
    asked: Asked,
}

impl FormPage<'_> {
    fn stands_out(&self, row: &Row) -> bool {
        self.id == Some(row.id)
    }
}

impl ReadingForm {
    fn entries(&self) -> impl Iterator<Item = (&String, &String)> {
        self.name.0.iter().zip(&self.values.0)
    }

    /// The stored values with the typed ones in their place. One that was cleared is removed.
    fn values_over(&self, stored: Values, language: Language) -> Result<Values> {
        let mut values: BTreeMap<String, f64> = stored.0.into_iter().collect();

        for (name, typed) in self.entries() {
            match typed.trim() {
                "" => values.remove(name),
                typed => values.insert(
                    name.clone(),
                    typed_number(typed, language).map_err(|it| it.at("values"))?,
                ),
            };
        }

        if values.is_empty() {
            return Err(invalid!("values", "error-reading-empty"));
        }
        Ok(Values(values.into_iter().collect()))
    }

    /// In an hour that came twice, it is the first of the two.
    fn instant(&self, stream: &Stream, now: Time) -> Result<Time> {
        let unreadable = |_| invalid!("time", "error-page-time");
        let local: DateTime = self.time.trim().parse().map_err(unreadable)?;

        let instant = stream.zone()?.to_ambiguous_timestamp(local);
        if matches!(instant.offset(), AmbiguousOffset::Gap { .. }) {
            return Err(invalid!("time", "error-page-skipped-hour"));
        }

        let time = Time::from(instant.earlier().map_err(unreadable)?);
        if time > now.plus(DAY) {
            return Err(invalid!("time", "error-page-future"));
        }
        Ok(time)
    }

    async fn show(&self, member: &Member, page: &Page, subject: Subject<'_>) -> Result<Response> {
        let Subject { stream, id, query } = subject;
        let time = id.map_or(Time::MAX, |id| id.1);

        page.show(&FormPage {
            page,
            wording: &Wording::new(page, stream)?,
            form: self,
            id,
            table: Table::of(&neighbours(member, stream, time).await?)?,
            asked: query.checked().unwrap_or_default(),
        })
    }
}

/// What a form is about.
#[derive(Clone, Copy)]
struct Subject<'a> {
    stream: &'a Stream,
    id: Option<RecordId>,
    query: &'a RangeQuery,
}

/// The stream's page, with the range that it showed.
fn way_back(stream: &Stream, query: &RangeQuery) -> String {
    query
        .checked()
        .unwrap_or_default()
        .stream_link(stream.id, "")
}

/// Newest first, with the record at `time` among them.
async fn neighbours(member: &Member, stream: &Stream, time: Time) -> Result<Vec<Record>> {
    let list = async |from, to, order, count| {
        let selection = records::Selection {
            from,
            to,
            order,
            published_only: false,
        };
        records::list(
            &member.hub,
            reader(member),
            stream.id,
            selection,
            &Paging::first(count),
        )
        .await
    };

    let mut records = list(Some(time), None, Direction::Ascending, NEIGHBOURS + 1)
        .await?
        .data;
    records.reverse();
    records.extend(
        list(None, Some(time), Direction::Descending, NEIGHBOURS)
            .await?
            .data,
    );

    Ok(records)
}

async fn find_reading(member: &Member, id: &str) -> Result<(Stream, Record)> {
    let record = records::get(&member.hub, reader(member), records::parse_id(id)?).await?;
    let stream = streams::get(&member.hub, reader(member), record.stream).await?;

    Ok((stream, record))
}

pub async fn new_form(
    member: AtLeast<Developer>,
    Path(id): Path<String>,
    Query(query): Query<RangeQuery>,
) -> Result<Response> {
    let stream = &find(&member, &id).await?;
    let names = value_names(&member, stream).await?;
    let now = stream
        .zone()?
        .to_datetime(member.hub.clock.now().timestamp());

    let form = ReadingForm {
        time: now.strftime("%Y-%m-%dT%H:%M").to_string().into(),
        values: Choices(vec![String::new(); names.len()]),
        name: Choices(names),
    };
    form.show(
        &member,
        &member.page(),
        Subject {
            stream,
            id: None,
            query: &query,
        },
    )
    .await
}

pub async fn create(
    member: AtLeast<Developer>,
    Path(id): Path<String>,
    Query(query): Query<RangeQuery>,
    Form(form): Form<ReadingForm>,
) -> Result<Response> {
    let stream = &find(&member, &id).await?;
    let writing = async {
        let values = form.values_over(Values::default(), member.language)?;
        let body =
            json!({ "time": form.instant(stream, member.hub.clock.now())?, "values": values })
                .to_string();

        let (account_id, permit) = (member.account_id().clone(), FairPermit::default());
        records::write(
            &member.hub,
            &account_id,
            stream.id,
            body.into(),
            permit,
            Idempotency::default(),
        )
        .await
    };

    let problem = match writing.await {
        Ok(_) => return Ok(done(&way_back(stream, &query), "saved")),
        Err(problem) if problem.code == Code::Conflict => {
            problem!(Conflict, "error-reading-exists").at("time")
        }
        Err(problem) => problem,
    };
    form.show(
        &member,
        &member.page_with(problem)?,
        Subject {
            stream,
            id: None,
            query: &query,
        },
    )
    .await
}

pub async fn edit_form(
    member: AtLeast<Developer>,
    Path(id): Path<String>,
    Query(query): Query<RangeQuery>,
) -> Result<Response> {
    let (stream, record) = find_reading(&member, &id).await?;
    let stored = Values::from_stored(record.values.as_str())?;

    let names = stored
        .0
        .iter()
        .map(|(name, _)| name)
        .chain(stream.fields.keys());
    let names: BTreeSet<&String> = names.collect();
    let spelled = |name: &&String| {
        let number = stored
            .get(name)
            .map(|number| Dialect::Spreadsheet(member.language).number(number));
        number.unwrap_or_default()
    };

    let form = ReadingForm {
        time: Text::default(),
        values: Choices(names.iter().map(spelled).collect()),
        name: Choices(names.into_iter().cloned().collect()),
    };
    form.show(
        &member,
        &member.page(),
        Subject {
            stream: &stream,
            id: Some(record.id),
            query: &query,
        },
    )
    .await
}

pub async fn edit(
    member: AtLeast<Developer>,
    Path(id): Path<String>,
    Query(query): Query<RangeQuery>,
    Form(form): Form<ReadingForm>,
) -> Result<Response> {
    let (stream, record) = find_reading(&member, &id).await?;
    let saving = async {
        let values = form.values_over(
            Values::from_stored(record.values.as_str())?,
            member.language,
        )?;
        records::correct(&member.hub, member.account_id(), record.id, values).await
    };

    match saving.await {
        Ok(()) => Ok(done(&way_back(&stream, &query), "saved")),
        Err(problem) => {
            let subject = Subject {
                stream: &stream,
                id: Some(record.id),
                query: &query,
            };
            form.show(&member, &member.page_with(problem)?, subject)
                .await
        }
    }
}

pub async fn delete_form(
    member: AtLeast<Developer>,
    Path(id): Path<String>,
    Query(query): Query<RangeQuery>,
) -> Result<Response> {
    let (stream, record) = find_reading(&member, &id).await?;

    let page = &member.page();
    let subject = format!(
        "{} · {}",
        stream.name,
        Wording::new(page, &stream)?.time(record.time)
    );
    page.show(&Confirm::new(
        page,
        "delete-reading",
        &subject,
        &way_back(&stream, &query),
    ))
}

pub async fn delete(
    member: AtLeast<Developer>,
    Path(id): Path<String>,
    Query(query): Query<RangeQuery>,
) -> Result<Response> {
    let (stream, record) = find_reading(&member, &id).await?;
    records::delete(&member.hub, member.account_id(), record.id).await?;

    Ok(done(&way_back(&stream, &query), "deleted"))
}
