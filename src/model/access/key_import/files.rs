//! Reading CSV, JSON and JSON Lines, which are told apart by how they start.

use std::io::{BufRead, BufReader, Read};

use encoding_rs_io::DecodeReaderBytesBuilder;
use serde::Deserializer as _;
use serde::de::{SeqAccess, Visitor};
use serde_json::{Map, Value};

use super::Import;
use super::fields::{self, Cells, Field, bad_line, bad_row};
use crate::model::access::scope::Catalog;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::tables::csv_rows::{CsvRows, Fault, SEPARATORS};
use crate::model::common::tables::row::Row;

/// The header must be among this many first bytes.
const START_BYTES: u64 = 64 << 10;

pub type Object = Map<String, Value>;

pub fn read(catalog: &Catalog, source: impl Read) -> Result<Import> {
    let mut text = DecodeReaderBytesBuilder::new()
        .utf8_passthru(true)
        .strip_bom(true)
        .build(source);
    let mut start = Vec::new();
    text.by_ref()
        .take(START_BYTES)
        .read_to_end(&mut start)
        .map_err(unreadable)?;

    let mut import = Import::default();
    let whole = BufReader::new(start.chain(text));
    match start.trim_ascii_start() {
        [] => return Err(problem!(InvalidRequest, "error-import-no-rows")),
        bytes if bytes.contains(&0) => return Err(problem!(InvalidRequest, "error-import-binary")),
        [b'[', ..] => read_array(catalog, whole, &mut import)?,
        [b'{', ..] => read_lines(catalog, whole, &mut import)?,
        _ => read_csv(
            catalog,
            whole,
            separator_of(&String::from_utf8_lossy(&start))?,
            &mut import,
        )?,
    }

    Ok(import)
}

/// For a request's body, which is parsed already.
pub fn from_objects(catalog: &Catalog, objects: &[Object]) -> Result<Import> {
    let mut import = Import::default();
    for (object, number) in objects.iter().zip(1..) {
        add_object(catalog, number, object, &mut import)?;
    }

    Ok(import)
}

fn unreadable(error: impl std::fmt::Display) -> Problem {
    Problem::internal(format!("cannot read the file: {error}"))
}

/// The one that parts the first row into names among which is `external_id`.
fn separator_of(start: &str) -> Result<u8> {
    let gives_header = |separator: &u8| {
        let mut rows = CsvRows::new(start.as_bytes(), *separator);
        while let Ok(true) = rows.advance() {
            if !is_filler(rows.row()) {
                let mut names = rows.row().filled();
                return names.any(|(_, name)| fields::known(name) == Some(Field::ExternalId));
            }
        }
        false
    };

    let separator = SEPARATORS.into_iter().find(gives_header);
    separator.ok_or_else(|| problem!(InvalidRequest, "error-import-header"))
}

/// An empty row, or the line with which Excel is told the separator.
fn is_filler(row: &Row) -> bool {
    let text = row.cells.as_slice().trim_ascii();
    text.is_empty() || (text.starts_with("sep=") && text.len() <= "sep=;".len())
}

/// What one of a file's columns holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Column {
    Of(Field),
    PassedOver,
    /// Spreadsheets leave these at the end. A value in one shows that its row has slipped.
    Unnamed,
}

fn read_csv(
    catalog: &Catalog,
    source: impl Read,
    separator: u8,
    import: &mut Import,
) -> Result<()> {
    let mut rows = CsvRows::new(source, separator);
    let mut columns = Vec::new();

    while rows.advance().map_err(explain)? {
        let row = rows.row();
        if is_filler(row) {
            continue;
        }

        if columns.is_empty() {
            columns = header(row)?;
        } else {
            import.add(catalog, row.number, &cells(&columns, row)?)?;
        }
    }

    Ok(())
}

fn explain(fault: Fault) -> Problem {
    match fault {
        Fault::LongRow { number } => problem!(InvalidRequest, "import-long-row", row = number),
        Fault::NotUtf8 { number } => bad_line(number, text!("error-import-encoding")),
        Fault::Unreadable(error) => unreadable(error),
    }
}

fn header(row: &Row) -> Result<Vec<Column>> {
    let number = row.number;
    let mut columns = Vec::new();

    for (name, place) in row.cells.iter().zip(1..) {
        let column = match name.trim() {
            // pandas and R number their rows there.
            "" if place == 1 => Column::PassedOver,
            "" => Column::Unnamed,
            name => {
                fields::field_named(number, place, name)?.map_or(Column::PassedOver, Column::Of)
            }
        };

        if let Column::Of(field) = column
            && columns.contains(&column)
        {
            return Err(bad_row(number, field, text!("error-import-twice")));
        }
        columns.push(column);
    }

    Ok(columns)
}

fn cells<'a>(columns: &[Column], row: &'a Row) -> Result<Cells<'a>> {
    let (number, texts) = (row.number, &row.cells);

    // A row that is cut short may have lost the end of its key, or its expiry.
    let named = columns
        .iter()
        .rposition(|column| *column != Column::Unnamed)
        .map_or(0, |last| last + 1);
    let misfit = || {
        bad_line(
            number,
            text!("error-import-cells", found = texts.len(), expected = named),
        )
    };
    if texts.len() < named {
        return Err(misfit());
    }

    let mut cells = Cells::default();
    for (place, text) in texts.iter().enumerate() {
        // An unclosed quote swallows the rows after it.
        if text.trim().contains(['\n', '\r'])
            && columns.get(place) != Some(&Column::Of(Field::Scopes))
        {
            return Err(bad_line(number, text!("error-import-line-break")));
        }

        match columns.get(place) {
            Some(Column::Of(field)) => cells.set(*field, text),
            Some(Column::Unnamed) | None if !text.trim().is_empty() => return Err(misfit()),
            _ => {}
        }
    }

    Ok(cells)
}

fn add_object(
    catalog: &Catalog,
    number: usize,
    object: &Object,
    import: &mut Import,
) -> Result<()> {
    let mut cells = Cells::default();

    for ((name, value), place) in object.iter().zip(1..) {
        let Some(field) = fields::field_named(number, place, name)? else {
            continue;
        };
        if !cells.get(field).is_empty() {
            return Err(bad_row(number, field, text!("error-import-twice")));
        }

        match value {
            Value::Null => {}
            Value::String(text) => cells.set(field, text),
            // A longer number has lost digits on its way here.
            Value::Number(whole) if !whole.is_f64() => cells.set(field, whole.to_string()),
            Value::Array(_) if field == Field::Scopes => cells.set(field, value.to_string()),
            _ => return Err(bad_row(number, field, text!("error-import-type"))),
        }
    }

    import.add(catalog, number, &cells)
}

/// `serde_json`'s own message may quote a key.
fn not_json(error: &serde_json::Error) -> Problem {
    if error.is_io() {
        return unreadable(error);
    }

    problem!(
        InvalidRequest,
        "error-import-json",
        line = error.line(),
        column = error.column()
    )
}

fn read_lines(catalog: &Catalog, source: impl BufRead, import: &mut Import) -> Result<()> {
    let objects = serde_json::Deserializer::from_reader(source).into_iter::<Object>();

    for (object, number) in objects.zip(1..) {
        add_object(
            catalog,
            number,
            &object.map_err(|error| not_json(&error))?,
            import,
        )?;
    }

    Ok(())
}

/// An object at a time, since the whole array would take many times the memory of its rows.
fn read_array(catalog: &Catalog, source: impl BufRead, import: &mut Import) -> Result<()> {
    struct EachObject<F>(F);

    impl<'de, F: FnMut(&Object) -> bool> Visitor<'de> for EachObject<F> {
        type Value = ();

        fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            formatter.write_str("an array")
        }

        fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<(), A::Error> {
            while items
                .next_element()?
                .is_some_and(|object| (self.0)(&object))
            {}
            Ok(())
        }
    }

    let mut added = Ok(());
    let add_and_go_on = |object: &Object| {
        added = add_object(catalog, import.rows.len() + 1, object, import);
        added.is_ok()
    };

    let mut deserializer = serde_json::Deserializer::from_reader(source);
    let parsed = deserializer.deserialize_seq(EachObject(add_and_go_on));
    added?;
    parsed
        .and_then(|()| deserializer.end())
        .map_err(|error| not_json(&error))
}
