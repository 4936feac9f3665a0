//! An example of each route: a request in curl and in JavaScript, and its reply.
//! The end-to-end tests run them all against a hub.

use std::sync::LazyLock;

use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::edition::{Edition, leave_out_meter_fields};
use super::imports::CSV;
use super::prose::operations;

#[derive(Deserialize)]
struct Examples {
    /// Replies and their parts, by name.
    objects: Map<String, Value>,
    routes: std::collections::BTreeMap<String, Example>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Example {
    /// With its query, and with a shell variable for an id.
    path: String,
    body: Option<Value>,
    /// The rows of a body that is CSV.
    rows: Option<Vec<String>>,
    js: String,
    /// The name of one of the objects. In brackets, it is a list of one.
    reply: Option<String>,
}

static EXAMPLES: LazyLock<Examples> = LazyLock::new(|| {
    serde_json::from_str(include_str!("examples.json")).expect("the built-in examples parse")
});

pub(super) fn add(document: &mut Value, edition: Edition, api_url: &str) {
    for (_, method, operation) in operations(document) {
        let name = operation["operationId"].as_str().unwrap_or_default();
        let Some(example) = EXAMPLES.routes.get(name) else {
            continue;
        };

        operation["x-codeSamples"] = json!([
            { "lang": "Shell", "label": "curl", "source": curl(api_url, method, example) },
            { "lang": "JavaScript", "label": "JavaScript", "source": example.js },
        ]);
        if let Some(body) = &example.body {
            operation["requestBody"]["content"]["application/json"]["example"] = body.clone();
        }
        if let Some(rows) = &example.rows {
            operation["requestBody"]["content"][CSV]["example"] = rows.join("\n").into();
        }
        if let Some(mut reply) = example.reply.as_deref().map(reply) {
            if !edition.meter_api {
                leave_out_meter_fields(&mut reply);
            }
            add_reply(operation, reply);
        }
    }
}

fn reply(name: &str) -> Value {
    match name
        .strip_prefix('[')
        .and_then(|rest| rest.strip_suffix(']'))
    {
        Some(item) => json!({ "data": [reply(item)], "has_more": false, "next_cursor": null }),
        None => EXAMPLES.objects.get(name).cloned().unwrap_or_default(),
    }
}

fn add_reply(operation: &mut Value, reply: Value) {
    let media_type = if reply.is_string() {
        "text/event-stream"
    } else {
        "application/json"
    };
    let responses = &mut operation["responses"];
    let status = if responses.get("201").is_some() {
        "201"
    } else {
        "200"
    };

    responses[status]["content"][media_type]["example"] = reply;
}

fn curl(api_url: &str, method: &str, example: &Example) -> String {
    let option = match (method, &example.body) {
        ("get", _) if example.path.ends_with("/live") => "-N ".to_owned(),
        // Only the check answers in headers.
        ("get", _) if example.reply.is_none() => "-i ".to_owned(),
        ("get", _) | ("post", Some(_)) => String::new(),
        _ => format!("-X {} ", method.to_ascii_uppercase()),
    };

    let mut lines = vec![
        format!("curl {option}\"{api_url}{}\"", example.path),
        "-H \"Authorization: Bearer $SECRET_KEY\"".to_owned(),
    ];
    if let Some(body) = &example.body {
        // The shell must put in the stream's id, which is in single quotes.
        let text = body.to_string().replace("$STREAM", "'$STREAM'");
        lines.push("-H \"Content-Type: application/json\"".to_owned());
        lines.push(format!("-d '{text}'"));
    }

    if let Some(rows) = &example.rows {
        lines.push(format!("-H \"Content-Type: {CSV}\""));
        lines.push(format!("--data-binary '{}'", rows.join("\n")));
    }

    lines.join(" \\\n  ")
}
