//! `/docs`: the guides with this hub's own addresses, and the reference.

mod fields;
mod guide;
mod markdown;
mod reference;

use std::sync::{Arc, OnceLock};

use askama::Template;
use axum::Extension;
use axum::response::Response;
use axum::routing::get;

use self::markdown::Chapter;
use crate::http::edge::Routes;
use crate::http::pages::page::Page;
use crate::http::pages::visit::Visit;
use crate::http::rest::openapi::DescribeApi;
use crate::model::common::language::Language;
use crate::model::common::problem::{Problem, Result};

/// Anybody can ask for the page, and only its frame depends on who does.
#[derive(Clone)]
struct Cache {
    describe_api: DescribeApi,
    english: Arc<OnceLock<Vec<Chapter>>>,
    russian: Arc<OnceLock<Vec<Chapter>>>,
}

#[derive(Template)]
#[template(path = "docs.html")]
struct Docs<'a> {
    page: &'a Page,
    chapters: &'a [Chapter],
}

pub fn routes(describe_api: DescribeApi) -> Routes {
    let cache = Cache {
        describe_api,
        english: Arc::default(),
        russian: Arc::default(),
    };
    Routes::pages("/docs", [("", get(show).layer(Extension(cache)))])
}

async fn show(visit: Visit, Extension(cache): Extension<Cache>) -> Result<Response> {
    let page = &visit.page();
    let kept = match visit.language {
        Language::English => &cache.english,
        Language::Russian => &cache.russian,
    };

    let chapters = if let Some(chapters) = kept.get() {
        chapters
    } else {
        let mut chapters = guide::chapters(&visit.hub.config, visit.language);
        let api = (cache.describe_api)(&visit.hub.config, visit.language);
        chapters.push(reference::chapter(page, api).map_err(Problem::internal)?);
        kept.get_or_init(|| chapters)
    };

    page.show(&Docs { page, chapters })
}
