//! The reference, made from the OpenAPI document.

use askama::Template;
use serde_json::Value;

use super::fields::{Field, Schemas};
use super::markdown::{self, Chapter, Heading};
use crate::http::pages::assets::{NEUTRAL_PACKAGE_PATH, PACKAGE_PATH};
use crate::http::pages::page::Page;
use crate::http::rest::openapi::{Description, Summary};

#[derive(Template)]
#[template(path = "docs/reference.html")]
struct Reference<'a> {
    page: &'a Page,
    /// HTML, like every description.
    about: String,
    groups: Vec<Group>,
}

struct Group {
    tag: String,
    routes: Vec<Route>,
}

struct Route {
    summary: Summary,
    title: String,
    description: String,
    parameters: Vec<Field>,
    body: Vec<Field>,
    reply: Vec<Field>,
    /// Each with its label.
    requests: Vec<(String, String)>,
    status: String,
    example_reply: Option<String>,
    /// Each status with its codes.
    errors: Vec<(String, String)>,
}

impl Reference<'_> {
    /// Under a brand, npm installs it by another name.
    fn sdk_install(&self) -> String {
        let api_url = &self.page.hub.config.api_url;

        if self.page.brand().is_renamed() {
            format!("npm install api-client@{api_url}{NEUTRAL_PACKAGE_PATH}")
        } else {
            format!("npm install {api_url}{PACKAGE_PATH}")
        }
    }

    fn sdk_client(&self) -> String {
        let (class, package) = if self.page.brand().is_renamed() {
            ("Client", "api-client")
        } else {
            ("SmartElektroHub", "smartelektrohub")
        };

        format!(
            "import {{ {class} }} from \"{package}\";\n\nconst client = new {class}({{\n  \
             apiKey: process.env.SECRET_KEY,\n  baseUrl: \"{}\",\n}});",
            self.page.hub.config.api_url
        )
    }
}

pub fn chapter(page: &Page, api: Description) -> askama::Result<Chapter> {
    let document = &api.document;
    let schemas = Schemas { page, document };

    let mut groups: Vec<Group> = items(&document["tags"])
        .map(|tag| Group {
            tag: text(&tag["name"]),
            routes: Vec::new(),
        })
        .collect();
    for summary in api.routes {
        let operation =
            &document["paths"][summary.path][summary.method.as_str().to_ascii_lowercase()];
        if let Some(group) = groups
            .iter_mut()
            .find(|group| operation["tags"][0] == group.tag)
        {
            group.routes.push(route(&schemas, operation, summary));
        }
    }

    let heading = |id: &str, message: &str| Heading {
        id: id.to_owned(),
        text: page.t(message),
    };
    let mut headings = vec![
        heading("routes", "reference-title"),
        heading("sdk", "reference-sdk"),
    ];
    headings.extend(groups.iter().map(|group| {
        let id = format!("tag-{}", group.tag);
        heading(&id, &id)
    }));

    let about = markdown::inline(&text(&document["info"]["description"]));
    let html = Reference {
        page,
        about,
        groups,
    }
    .render()?;
    Ok(Chapter { headings, html })
}

fn route<'a>(schemas: &Schemas<'a>, operation: &'a Value, summary: Summary) -> Route {
    let fields_of =
        |message: &'a Value| schemas.fields(&message["content"]["application/json"]["schema"], "");

    // Of two successes, the later is the usual one: 201 for what is new, and 200 for a repeat.
    let (successes, errors): (Vec<_>, Vec<_>) =
        members(&operation["responses"]).partition(|(status, _)| status.starts_with('2'));
    let (status, success) = successes
        .last()
        .map_or(("", &Value::Null), |(status, success)| (status, success));

    let mut reply = fields_of(success);
    reply
        .extend(members(&success["headers"]).map(|(name, header)| schemas.parameter(name, header)));
    let example_reply =
        members(&success["content"]).find_map(|(_, content)| match content.get("example")? {
            Value::String(text) => Some(text.trim_end().to_owned()),
            example => serde_json::to_string_pretty(example).ok(),
        });

    Route {
        summary,
        title: text(&operation["summary"]),
        description: markdown::inline(&text(&operation["description"])),
        parameters: items(&operation["parameters"])
            .map(|parameter| schemas.parameter(&text(&parameter["name"]), parameter))
            .collect(),
        body: fields_of(&operation["requestBody"]),
        reply,
        requests: items(&operation["x-codeSamples"])
            .map(|sample| (text(&sample["label"]), text(&sample["source"])))
            .collect(),
        status: status.to_owned(),
        example_reply,
        errors: errors
            .into_iter()
            .map(|(status, error)| (status.clone(), text(&error["description"])))
            .collect(),
    }
}

fn text(value: &Value) -> String {
    value.as_str().unwrap_or_default().to_owned()
}

fn items(array: &Value) -> impl Iterator<Item = &Value> {
    array.as_array().into_iter().flatten()
}

fn members(object: &Value) -> impl Iterator<Item = (&String, &Value)> {
    object.as_object().into_iter().flatten()
}
