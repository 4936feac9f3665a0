//! The pages of streams: their readings, their consumption, and files in and out.

mod bars;
mod column_choices;
mod doubts;
mod downloads;
mod live;
mod overview;
mod questions;
mod range;
mod readings;
mod settings;
mod upload;
mod wording;

use askama::Template;
use axum::response::Response;
use axum::routing::get;

use crate::http::edge::Routes;
use crate::http::pages::member::{AtLeast, Member, Viewer};
use crate::http::pages::page::Page;
use crate::http::pages::paths;
use crate::model::common::cursor::{List, Paging};
use crate::model::common::ids::StreamId;
use crate::model::common::problem::Result;
use crate::model::metering::record::{Record, Values};
use crate::model::metering::stream::{Stream, StreamChanges};
use crate::service::metering::live::Pass;
use crate::service::metering::records::{self, Direction};
use crate::service::metering::streams::{self, parse_id};

pub fn routes() -> Routes {
    Routes::pages(
        paths::STREAMS,
        [
            ("", get(list)),
            ("/new", get(settings::new_form).post(settings::create)),
            ("/{id}", get(overview::show)),
            ("/{id}/edit", get(settings::edit_form).post(settings::edit)),
            (
                "/{id}/delete",
                get(settings::delete_form).post(settings::delete),
            ),
            ("/{id}/records", get(live::latest_records)),
            ("/{id}/live", get(live::follow)),
            ("/{id}/report.csv", get(downloads::totals)),
            ("/{id}/readings.csv", get(downloads::readings)),
            ("/{id}/upload", get(upload::form).post(upload::receive)),
            ("/{id}/progress", get(upload::progress)),
            ("/{id}/add", get(readings::new_form).post(readings::create)),
            (
                "/readings/{id}/edit",
                get(readings::edit_form).post(readings::edit),
            ),
            (
                "/readings/{id}/delete",
                get(readings::delete_form).post(readings::delete),
            ),
        ],
    )
}

#[derive(Template)]
#[template(path = "streams.html")]
struct Streams<'a> {
    page: &'a Page,
    streams: List<Stream>,
}

async fn list(member: AtLeast<Viewer>) -> Result<Response> {
    let streams = streams::list(&member.hub, reader(&member), &member.paging()).await?;

    let page = &member.page();
    page.show(&Streams { page, streams })
}

fn page_of(stream: StreamId) -> String {
    format!("{}/{stream}", paths::STREAMS)
}

/// A member sees private streams too, whatever their role.
fn reader(member: &Member) -> streams::Viewer<'_> {
    streams::Viewer::owner(member.account_id())
}

/// Lets long work check that the member's session still stands.
fn pass(member: &Member) -> Pass {
    Pass::Session(member.who.session.hash)
}

async fn find(member: &Member, id: &str) -> Result<Stream> {
    streams::get(&member.hub, reader(member), parse_id(id)?).await
}

/// The newest published records if `order` is descending, or else the oldest.
async fn outermost_records(
    member: &Member,
    stream: StreamId,
    order: Direction,
    count: usize,
) -> Result<List<Record>> {
    let selection = records::Selection {
        order,
        published_only: true,
        ..records::Selection::default()
    };
    let paging = Paging::first(count);

    records::list(&member.hub, reader(member), stream, selection, &paging).await
}

/// The values that the stream declares, and then any others that its newest record has.
async fn value_names(member: &Member, stream: &Stream) -> Result<Vec<String>> {
    let mut names: Vec<String> = stream.fields.keys().cloned().collect();

    for record in outermost_records(member, stream.id, Direction::Descending, 1)
        .await?
        .data
    {
        let sent = Values::from_stored(record.values.as_str())?
            .0
            .into_iter()
            .map(|(name, _)| name);
        names.extend(sent.filter(|name| !stream.fields.contains_key(name)));
    }

    Ok(names)
}

async fn update(member: &Member, id: StreamId, changes: StreamChanges) -> Result<Stream> {
    let editor = streams::Editor {
        account_id: member.account_id(),
        actor: &member.actor(),
        credential: None,
    };

    streams::update(&member.hub, editor, id, changes).await
}
