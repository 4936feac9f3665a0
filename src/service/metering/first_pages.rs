//! The first page of an account's streams, kept as JSON. It is never stale: each use first asks the
//! database which streams it would hold and when each last changed, which costs far less than the
//! page.

use std::sync::Arc;

use quick_cache::Weighter;
use quick_cache::sync::Cache;

use super::streams::{self, Viewer};
use crate::model::common::cursor::{Paging, Rest};
use crate::model::common::ids::{AccountId, StreamId};
use crate::model::common::json;
use crate::model::common::problem::Result;
use crate::model::common::time::Time;
use crate::service::Hub;
use crate::service::access::Credential;

const CACHE_BYTES: usize = 16 << 20;
const LARGEST_PAGE: usize = 64 << 10;
/// What a page takes beside its text and its versions.
const PAGE_BYTES: usize = 256;

pub(super) struct FirstPages(Cache<Reader, Arc<Page>, ByBytes>);

/// An account has two pages at most, so it cannot push out the others'.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Reader {
    account_id: AccountId,
    is_public: bool,
}

struct Page {
    limit: usize,
    /// Of the streams that it was made from, with the one that shows whether more follow.
    versions: Vec<(StreamId, Time)>,
    json: Box<str>,
}

#[derive(Clone)]
struct ByBytes;

impl Weighter<Reader, Arc<Page>> for ByBytes {
    fn weight(&self, _: &Reader, page: &Arc<Page>) -> u64 {
        (PAGE_BYTES + size_of_val(&page.versions[..]) + page.json.len()) as u64
    }
}

impl FirstPages {
    pub fn new() -> Self {
        let pages = CACHE_BYTES / (4 << 10);
        Self(Cache::with_weighter(pages, CACHE_BYTES as u64, ByBytes))
    }
}

/// What [`streams::list`] gives, as JSON.
pub async fn list(hub: &Hub, principal: &Credential, paging: &Paging) -> Result<String> {
    let viewer = principal.viewer();
    if paging.cursor.is_some() {
        return Ok(json::to_string(&streams::list(hub, viewer, paging).await?));
    }

    let pages = &hub.metering.first_pages.0;
    let reader = Reader {
        account_id: principal.account_id.clone(),
        is_public: viewer.is_public,
    };
    if let Some(page) = pages.get(&reader)
        && is_current(hub, viewer, paging, &page).await?
    {
        return Ok(page.json.to_string());
    }

    let stored = streams::read_page(hub, viewer, paging).await?;
    let is_whole = stored.rest == Rest::None;
    let versions = stored.rows.iter();
    let versions = versions.map(|row| (row.id, row.updated_at)).collect();
    let json = json::to_string(&streams::page_of(viewer, paging, stored));

    if is_whole && json.len() <= LARGEST_PAGE {
        let page = Page {
            limit: paging.limit,
            versions,
            json: json.as_str().into(),
        };
        pages.insert(reader, Arc::new(page));
    } else {
        pages.remove(&reader);
    }

    Ok(json)
}

async fn is_current(hub: &Hub, viewer: Viewer<'_>, paging: &Paging, page: &Page) -> Result<bool> {
    if page.limit != paging.limit {
        return Ok(false);
    }

    let versions = hub
        .store
        .read()
        .stream_versions(viewer.account_id, viewer.listing(), paging.fetch())
        .await?;
    Ok(versions == page.versions)
}
