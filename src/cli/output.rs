//! A command's result, for a program or for a person.

use std::io::{ErrorKind, Write};

use serde_json::Value;

use crate::model::common::problem::{Problem, Result};

#[derive(Clone, Copy)]
pub enum Format {
    Text,
    Json,
}

pub fn print(result: &Value, format: Format) -> Result<()> {
    let text = match format {
        Format::Text => as_text(result),
        Format::Json => format!("{result:#}\n"),
    };

    write(&text)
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

/// An object, or a list of them with a blank line in between.
fn as_text(result: &Value) -> String {
    let Value::Array(objects) = result else {
        return field_lines(result);
    };
    if objects.is_empty() {
        return "none\n".to_owned();
    }

    let blocks: Vec<String> = objects.iter().map(field_lines).collect();
    blocks.join("\n")
}

/// A line for each field that is not empty, with the values in one column.
fn field_lines(object: &Value) -> String {
    let Some(fields) = object.as_object() else {
        return String::new();
    };
    let width = fields.keys().map(String::len).max().unwrap_or(0);

    let mut lines = Vec::new();
    for (name, value) in fields {
        let text = plain(value);
        if !text.is_empty() {
            lines.push(format!("{name:width$}  {text}\n"));
        }
    }

    lines.concat()
}

/// These fields of each object, in columns under their names.
pub fn table(columns: &[&str], objects: impl Iterator<Item = Value>) -> String {
    let mut rows: Vec<Vec<String>> = vec![columns.iter().map(ToString::to_string).collect()];
    rows.extend(objects.map(|object| {
        columns
            .iter()
            .map(|column| plain(&object[column]))
            .collect()
    }));

    let width_of = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
    let widths: Vec<usize> = (0..columns.len()).filter_map(width_of).collect();

    let mut text = String::new();
    for row in &rows {
        let cells: Vec<String> = row
            .iter()
            .zip(&widths)
            .map(|(cell, width)| format!("{cell:width$}"))
            .collect();
        text.push_str(cells.join("  ").trim_end());
        text.push('\n');
    }

    text
}

/// A value without JSON's quotes and brackets.
pub fn plain(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::Object(fields) if fields.is_empty() => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(plain).collect::<Vec<_>>().join(" "),
        other => other.to_string(),
    }
}
