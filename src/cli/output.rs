//! A command's result, for a program or for a person.

use std::io::{ErrorKind, Write};

use serde_json::Value;
use tabwriter::TabWriter;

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
    let lines = in_columns(
        fields
            .iter()
            .map(|(name, value)| vec![name.clone(), plain(value)]),
    );
    lines
        .split_inclusive('\n')
        .filter(|line| line.contains(' '))
        .collect()
}

/// These fields of each object, in columns under their names.
pub fn table(columns: &[&str], objects: impl Iterator<Item = Value>) -> String {
    let header = columns.iter().map(ToString::to_string).collect();
    let cells = |object: Value| {
        columns
            .iter()
            .map(|column| plain(&object[column]))
            .collect()
    };

    in_columns(std::iter::once(header).chain(objects.map(cells)))
}

fn in_columns(rows: impl Iterator<Item = Vec<String>>) -> String {
    let mut table = TabWriter::new(Vec::new());
    for row in rows {
        // Writing to memory cannot fail.
        let _ = writeln!(table, "{}", row.join("\t"));
    }

    let bytes = table.into_inner().unwrap_or_default();
    String::from_utf8_lossy(&bytes)
        .lines()
        .flat_map(|line| [line.trim_end(), "\n"])
        .collect()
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
