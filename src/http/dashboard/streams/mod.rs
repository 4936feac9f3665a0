//! The pages of streams: their readings, their consumption, and files in and out.

mod bars;
mod column_choices;
mod doubts;
pub mod downloads;
pub mod live;
pub mod overview;
mod questions;
mod range;
pub mod readings;
pub mod settings;
pub mod upload;
mod wording;

use askama::Template;
use axum::response::Response;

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

#[derive(Template)]
#[template(path = "streams.html")]
struct Streams<'a> {
    page: &'a Page,
    streams: List<Stream>,
}

pub async fn list(member: AtLeast<Viewer>) -> Result<Response> {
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
