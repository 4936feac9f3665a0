//! The request log.

use askama::Template;
use axum::response::Response;
use serde::Deserialize;

use super::credential_names::CredentialNames;
use crate::http::pages::form::{Query, Text};
use crate::http::pages::member::{AtLeast, Viewer};
use crate::http::pages::page::Page;
use crate::http::pages::paths;
use crate::model::billing::failed_request::Filter;
use crate::model::common::problem::Result;
use crate::model::oauth::redirect::with_reply;
use crate::service::billing::request_log::{self, Search};

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct SearchForm {
    request_id: Text,
    key: Text,
    code: Text,
}

#[derive(Template)]
#[template(path = "request_log.html")]
struct RequestLog<'a> {
    page: &'a Page,
    form: &'a SearchForm,
    found: Search,
    names: CredentialNames,
}

impl RequestLog<'_> {
    fn is_searching(&self) -> bool {
        let form = self.form;
        [&form.request_id, &form.key, &form.code]
            .iter()
            .any(|field| field.filled().is_some())
    }

    /// This search, further back.
    fn older(&self) -> Option<String> {
        let cursor = self.found.entries.next_cursor.as_deref()?;
        let query = [
            ("key", &*self.form.key),
            ("code", &self.form.code),
            ("cursor", cursor),
        ];

        Some(with_reply(paths::REQUESTS, &query))
    }
}

pub async fn show(member: AtLeast<Viewer>, Query(form): Query<SearchForm>) -> Result<Response> {
    // An id is often pasted with the quotes and the comma that the error had around it.
    let id = form
        .request_id
        .filled()
        .map(|id| id.trim_matches(['"', '\'', ',']));
    // An id names one request, which a filter left over from the last search must not hide.
    let filter = match id {
        Some(_) => Filter {
            id,
            ..Filter::default()
        },
        None => Filter {
            id,
            key: form.key.filled(),
            code: form.code.filled(),
        },
    };
    let found =
        request_log::search(&member.hub, member.account_id(), &filter, &member.paging()).await?;

    let ids: Vec<&str> = found.keys.iter().map(String::as_str).collect();
    let names = CredentialNames::find(&member, &ids).await?;

    let page = &member.page();
    page.show(&RequestLog {
        page,
        form: &form,
        found,
        names,
    })
}
