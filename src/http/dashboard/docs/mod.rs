//! `/docs`: the guides with this hub's own addresses, and the reference.

mod fields;
mod guide;
mod markdown;
mod reference;

use std::sync::{Arc, OnceLock};

use askama::Template;
use axum::Extension;
use axum::response::Response;

use self::markdown::Chapter;
use super::page::Page;
use super::visit::Visit;
use crate::model::common::language::Language;
use crate::model::common::problem::{Problem, Result};

/// Anybody can ask for the page, and only its frame depends on who does.
#[derive(Clone, Default)]
pub struct Cache {
    english: Arc<OnceLock<Vec<Chapter>>>,
    russian: Arc<OnceLock<Vec<Chapter>>>,
}

#[derive(Template)]
#[template(path = "docs.html")]
struct Docs<'a> {
    page: &'a Page,
    chapters: &'a [Chapter],
}

pub async fn show(visit: Visit, Extension(cache): Extension<Cache>) -> Result<Response> {
    let page = &visit.page();
    let kept = match visit.language {
        Language::English => &cache.english,
        Language::Russian => &cache.russian,
    };

    let chapters = if let Some(chapters) = kept.get() {
        chapters
    } else {
        let mut chapters = guide::chapters(&visit.hub.config, visit.language);
        chapters.push(reference::chapter(page).map_err(Problem::internal)?);
        kept.get_or_init(|| chapters)
    };

    page.show(&Docs { page, chapters })
}
