//! `/docs`: the authentication guide with this hub's own addresses, and the route reference.

use askama::Template;
use axum::response::Response;
use pulldown_cmark::{Options, Parser};
use serde_json::Value;

use super::page::Page;
use super::visit::Visit;
use crate::http::api::openapi::{self, Summary};
use crate::model::common::language::Language;
use crate::model::common::problem::Result;

/// How the guide's files write the hub's address.
const DEFAULT_ADDRESS: &str = "http://127.0.0.1:8080";

#[derive(Template)]
#[template(path = "docs.html")]
struct Docs<'a> {
    page: &'a Page,
    /// HTML made from our own Markdown.
    guide: String,
    routes: Vec<Reference>,
}

struct Reference {
    route: Summary,
    /// Each input's name, and whether it is required.
    parameters: Vec<(String, bool)>,
    body: Vec<(String, bool)>,
    reply: Vec<(String, bool)>,
    statuses: String,
}

pub async fn show(visit: Visit) -> Result<Response> {
    let config = &visit.hub.config;
    let markdown = match visit.language {
        Language::English => include_str!("../../../docs/authentication.md"),
        Language::Russian => include_str!("../../../docs/ru/authentication.md"),
    };
    let mut parts = markdown.split(DEFAULT_ADDRESS);
    let mut filled = parts.next().unwrap_or_default().to_owned();
    for rest in parts {
        let is_api = ["/v2", "/sdk", "/.well-known/oauth-protected-resource", "\""]
            .iter()
            .any(|path| rest.starts_with(path));
        filled.extend([
            if is_api {
                &config.api_url
            } else {
                &config.auth_url
            },
            rest,
        ]);
    }
    let mut guide = String::new();
    pulldown_cmark::html::push_html(&mut guide, Parser::new_ext(&filled, Options::ENABLE_TABLES));
    let document = openapi::document(&config.api_url, &config.auth_url);
    let routes = openapi::summaries()
        .into_iter()
        .map(|route| reference(&document, route))
        .collect();
    let page = &visit.page();
    page.show(&Docs {
        page,
        guide,
        routes,
    })
}

fn reference(document: &Value, route: Summary) -> Reference {
    let operation = &document["paths"][route.path][route.method.as_str().to_ascii_lowercase()];
    let named = |parameter: &Value| {
        Some((
            parameter["name"].as_str()?.to_owned(),
            parameter["required"] == true,
        ))
    };
    let responses = || operation["responses"].as_object().into_iter().flatten();
    let fields_of =
        |message: &Value| fields(document, &message["content"]["application/json"]["schema"]);
    Reference {
        parameters: operation["parameters"]
            .as_array()
            .into_iter()
            .flatten()
            .filter(|parameter| parameter["in"] != "path")
            .filter_map(named)
            .collect(),
        body: fields_of(&operation["requestBody"]),
        reply: responses()
            .next()
            .map(|(_, success)| fields_of(success))
            .unwrap_or_default(),
        statuses: responses()
            .map(|(status, _)| status.as_str())
            .collect::<Vec<_>>()
            .join(", "),
        route,
    }
}

/// An object's fields, following references and taking the first of any alternatives.
fn fields(document: &Value, schema: &Value) -> Vec<(String, bool)> {
    if let Some(inner) = schema["$ref"]
        .as_str()
        .and_then(|path| document.pointer(&path[1..]))
        .or_else(|| schema["anyOf"].get(0))
    {
        return fields(document, inner);
    }
    let is_required = |name: &str| {
        schema["required"]
            .as_array()
            .is_some_and(|required| required.iter().any(|entry| entry == name))
    };
    schema["properties"]
        .as_object()
        .into_iter()
        .flatten()
        .map(|(name, _)| (name.clone(), is_required(name)))
        .collect()
}
