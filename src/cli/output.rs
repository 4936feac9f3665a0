//! A command's result, for a program or for a person.

use std::io::{ErrorKind, Write};

use serde_json::Value;

use crate::model::common::problem::{Problem, Result};

pub fn print(result: &Value, as_json: bool) -> Result<()> {
    write(&match result {
        _ if as_json => format!("{result:#}\n"),
        Value::Array(items) if items.is_empty() => "none\n".to_owned(),
        Value::Array(items) => items.iter().map(lines).collect::<Vec<_>>().join("\n"),
        _ => lines(result),
    })
}

/// A reader that has gone, as `head` does, is no failure.
pub fn write(text: &str) -> Result<()> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Problem::internal(format!(
            "cannot print the result: {error}"
        ))),
        _ => Ok(()),
    }
}

fn lines(object: &Value) -> String {
    let fields: Vec<_> = object
        .as_object()
        .into_iter()
        .flatten()
        .map(|(name, value)| (name, plain(value)))
        .collect();
    let width = fields.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    let shown = fields.iter().filter(|(_, text)| !text.is_empty());
    shown
        .map(|(name, text)| format!("{name:width$}  {text}\n"))
        .collect::<Vec<_>>()
        .concat()
}

fn plain(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(plain).collect::<Vec<_>>().join(" "),
        other => other.to_string(),
    }
}
