//! Creating, editing and deleting a stream.

use std::collections::BTreeSet;

use askama::Template;
use axum::extract::Path;
use axum::response::Response;
use jiff::tz::TimeZoneDatabase;
use serde::Deserialize;

use super::{find, page_of, value_names};
use crate::http::pages::form::{Choices, Form, Text};
use crate::http::pages::member::{AtLeast, Developer};
use crate::http::pages::page::{Confirm, Page, done};
use crate::http::pages::paths;
use crate::model::common::json::Object;
use crate::model::common::problem::Result;
use crate::model::metering::stream::{Field, FieldKind, Fields, StreamChanges};
use crate::service::metering::streams::{self, parse_id};

const PUBLIC: &str = "public";
const PRIVATE: &str = "private";

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct StreamForm {
    name: Text,
    description: Text,
    timezone: Text,
    visibility: Text,
    /// So that a form left open cannot undo somebody else's hiding of the stream.
    shown_visibility: Text,
    /// These three have an entry for each row of values.
    fields: Choices,
    kind: Choices,
    unit: Choices,
}

#[derive(Clone, Copy)]
struct Row<'a> {
    name: &'a str,
    kind: &'a str,
    unit: &'a str,
}

#[derive(Template)]
#[template(path = "stream/settings.html")]
struct FormPage<'a> {
    page: &'a Page,
    form: &'a StreamForm,
    /// `None` while creating one.
    id: Option<&'a str>,
    rows: Vec<Row<'a>>,
    zones: BTreeSet<String>,
}

impl StreamForm {
    /// Without those that were left empty.
    fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        let rows = self.fields.0.iter().zip(&self.kind.0).zip(&self.unit.0);

        rows.map(|((name, kind), unit)| Row { name, kind, unit })
            .filter(|row| !row.name.trim().is_empty() || !row.unit.trim().is_empty())
    }

    /// `known` are names that must stay as they are spelled, spaces and all.
    fn fields(&self, known: &[String]) -> Result<Fields> {
        let mut fields = Fields::new();

        for row in self.rows() {
            let is_known = known.iter().any(|name| name == row.name);
            let name = if is_known { row.name } else { row.name.trim() };
            if name.is_empty() {
                return Err(invalid!("fields", "error-value-unnamed"));
            }

            let field = Field {
                kind: FieldKind::parse(row.kind)
                    .ok_or_else(|| invalid!("kind", "error-required"))?,
                unit: Some(row.unit.trim().to_owned()).filter(|unit| !unit.is_empty()),
            };
            if fields.insert(name.to_owned(), field).is_some() {
                return Err(invalid!("fields", "error-value-twice", name = name));
            }
        }

        Ok(fields)
    }

    fn changes(&self, known: &[String]) -> Result<StreamChanges> {
        let fields = self.fields(known)?.into_iter();

        Ok(StreamChanges {
            name: Some(self.name.trim().to_owned()),
            description: Some(
                self.description
                    .filled()
                    .map(|text| text.replace("\r\n", "\n")),
            ),
            timezone: Some(self.timezone.to_string()),
            private: (*self.visibility != *self.shown_visibility)
                .then(|| &*self.visibility != PUBLIC),
            metadata: None,
            fields: Some(fields.map(|(name, field)| (name, Object(field))).collect()),
        })
    }

    fn show(&self, page: &Page, id: Option<&str>) -> Result<Response> {
        let empty_row = Row {
            name: "",
            kind: FieldKind::Counter.as_str(),
            unit: "",
        };

        // The others are abbreviations and fixed offsets, which know nothing of summer time.
        let database = TimeZoneDatabase::bundled();
        let names = database.available().map(|name| name.to_string());
        let places = names.filter(|name| name.contains('/') && !name.starts_with("Etc/"));
        let others = ["UTC"].into_iter().chain(self.timezone.filled());

        page.show(&FormPage {
            page,
            form: self,
            id,
            rows: self.rows().chain([empty_row]).collect(),
            zones: places.chain(others.map(str::to_owned)).collect(),
        })
    }
}

pub async fn new_form(member: AtLeast<Developer>) -> Result<Response> {
    StreamForm::default().show(&member.page(), None)
}

pub async fn create(member: AtLeast<Developer>, Form(form): Form<StreamForm>) -> Result<Response> {
    let creating = async {
        let changes = StreamChanges {
            private: Some(&*form.visibility != PUBLIC),
            ..form.changes(&[])?
        };
        streams::create_once(&member.hub, member.account_id(), changes).await
    };

    match creating.await {
        Ok(id) => Ok(done(&page_of(id), "saved")),
        Err(problem) => form.show(&member.page_with(problem)?, None),
    }
}

pub async fn edit_form(member: AtLeast<Developer>, Path(id): Path<String>) -> Result<Response> {
    let stream = find(&member, &id).await?;
    let names = value_names(&member, &stream).await?;

    let fields = names
        .iter()
        .map(|name| stream.fields.get(name).cloned().unwrap_or_default());
    let (kinds, units) = fields
        .map(|field| (field.kind.to_string(), field.unit.unwrap_or_default()))
        .unzip();
    let visibility = Text::from(if stream.private { PRIVATE } else { PUBLIC }.to_owned());

    let form = StreamForm {
        name: stream.name.into(),
        description: stream.description.unwrap_or_default().into(),
        timezone: stream.timezone.into(),
        shown_visibility: visibility.clone(),
        visibility,
        fields: Choices(names),
        kind: Choices(kinds),
        unit: Choices(units),
    };
    form.show(&member.page(), Some(&id))
}

pub async fn edit(
    member: AtLeast<Developer>,
    Path(id): Path<String>,
    Form(form): Form<StreamForm>,
) -> Result<Response> {
    let stream = find(&member, &id).await?;
    let saving = async {
        let changes = form.changes(&value_names(&member, &stream).await?)?;
        super::update(&member, stream.id, changes).await
    };

    match saving.await {
        Ok(_) => Ok(done(&page_of(stream.id), "saved")),
        Err(problem) => form.show(&member.page_with(problem)?, Some(&id)),
    }
}

pub async fn delete_form(member: AtLeast<Developer>, Path(id): Path<String>) -> Result<Response> {
    let stream = find(&member, &id).await?;

    let page = &member.page();
    page.show(&Confirm::new(
        page,
        "delete-stream",
        &stream.name,
        &page_of(stream.id),
    ))
}

pub async fn delete(member: AtLeast<Developer>, Path(id): Path<String>) -> Result<Response> {
    streams::delete(&member.hub, member.account_id(), parse_id(&id)?).await?;
    Ok(done(paths::STREAMS, "deleted"))
}
