//! `/docs`: the authentication guide with this hub's own addresses, and the route reference.

use askama::Template;
use axum::response::Response;
use serde_json::Value;

use super::guide;
use super::page::Page;
use super::visit::Visit;
use crate::http::api::openapi::{self, Summary};
use crate::model::common::problem::Result;

#[derive(Template)]
#[template(path = "docs.html")]
struct Docs<'a> {
    page: &'a Page,
    /// HTML made from our own Markdown.
    guide: String,
    routes: Vec<Reference>,
}

/// One route.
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

    let guide = guide::html(config, visit.language);
    let document = openapi::document_for(config);
    let routes = openapi::summaries_for(config)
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
    let fields_of =
        |message: &Value| fields(document, &message["content"]["application/json"]["schema"]);

    // In the order of their statuses, so the first is the success.
    let responses: Vec<(&String, &Value)> = operation["responses"]
        .as_object()
        .into_iter()
        .flatten()
        .collect();
    let statuses: Vec<&str> = responses
        .iter()
        .map(|(status, _)| status.as_str())
        .collect();
    let reply = responses.first().map(|(_, success)| fields_of(success));

    Reference {
        route,
        parameters: parameters(operation),
        body: fields_of(&operation["requestBody"]),
        reply: reply.unwrap_or_default(),
        statuses: statuses.join(", "),
    }
}

/// All but those in the path, which the path itself shows.
fn parameters(operation: &Value) -> Vec<(String, bool)> {
    let mut found = Vec::new();

    for parameter in operation["parameters"].as_array().into_iter().flatten() {
        if parameter["in"] != "path"
            && let Some(name) = parameter["name"].as_str()
        {
            found.push((name.to_owned(), parameter["required"] == true));
        }
    }

    found
}

/// An object's fields, following references and taking the first of any alternatives.
fn fields(document: &Value, schema: &Value) -> Vec<(String, bool)> {
    let referenced = schema["$ref"]
        .as_str()
        .and_then(|reference| document.pointer(reference.trim_start_matches('#')));
    if let Some(inner) = referenced.or(schema["anyOf"].get(0)) {
        return fields(document, inner);
    }

    let required = schema["required"].as_array();
    let is_required =
        |name: &str| required.is_some_and(|names| names.iter().any(|entry| entry == name));

    let properties = schema["properties"].as_object().into_iter().flatten();
    properties
        .map(|(name, _)| (name.clone(), is_required(name)))
        .collect()
}
