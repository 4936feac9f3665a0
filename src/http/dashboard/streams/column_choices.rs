//! Which of the stream's values each column of an uploaded file becomes.

use serde::Deserialize;

use crate::http::pages::form::Choices;
use crate::model::common::json::Object;
use crate::model::common::language::Text;
use crate::model::common::problem::Result;
use crate::model::metering::import::{Column, Understood};
use crate::model::metering::stream::{Field, FieldKind, Stream, StreamChanges};

/// Each has an entry for each column of the last preview.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ColumnFields {
    header: Choices,
    name: Choices,
    kind: Choices,
    unit: Choices,
}

#[derive(Clone)]
pub struct ColumnChoice {
    pub header: String,
    pub name: String,
    /// `None` leaves the column out.
    pub kind: Option<FieldKind>,
    pub unit: String,
}

impl ColumnChoice {
    pub fn kind_name(&self) -> &'static str {
        self.kind.map_or("", FieldKind::as_str)
    }
}

impl ColumnFields {
    pub fn choices(&self) -> Vec<ColumnChoice> {
        let rows = self
            .header
            .0
            .iter()
            .zip(&self.name.0)
            .zip(&self.kind.0)
            .zip(&self.unit.0);

        rows.map(|(((header, name), kind), unit)| ColumnChoice {
            header: header.clone(),
            name: name.trim().to_owned(),
            kind: FieldKind::parse(kind),
            unit: unit.trim().to_owned(),
        })
        .collect()
    }

    /// What the person chose for each of these columns, or else what seems right.
    pub fn completed(&self, columns: &[Column], stream: &Stream) -> Vec<ColumnChoice> {
        let chosen = self.choices();
        let choice = |column: &Column| match chosen.iter().find(|it| it.header == column.header) {
            Some(choice) => choice.clone(),
            None => proposal(column, columns.len() == 1, stream),
        };

        columns.iter().map(choice).collect()
    }
}

/// A file's only column is the stream's only value, whatever its header, if they are of one kind.
fn proposal(column: &Column, is_alone: bool, stream: &Stream) -> ColumnChoice {
    let lone_field = stream.fields.first_key_value().filter(|(_, field)| {
        is_alone && stream.fields.len() == 1 && field.kind == column.looks_like
    });
    let declared = stream.fields.get_key_value(&column.name).or(lone_field);

    let (name, kind, unit) = match declared {
        Some((name, field)) => (name, field.kind, &field.unit),
        None => (&column.name, column.looks_like, &column.unit),
    };
    ColumnChoice {
        header: column.header.clone(),
        name: name.clone(),
        kind: Some(kind),
        unit: unit.clone().unwrap_or_default(),
    }
}

/// The choices as an import's `columns`.
pub fn picks(choices: &[ColumnChoice]) -> Result<Vec<String>> {
    let taken = choices.iter().filter(|choice| choice.kind.is_some());
    if taken.clone().any(|choice| choice.name.is_empty()) {
        return Err(problem!(InvalidRequest, "error-value-unnamed"));
    }

    let picks: Vec<String> = taken
        .map(|choice| format!("{}:{}", choice.header, choice.name))
        .collect();
    if picks.is_empty() {
        return Err(problem!(InvalidRequest, "error-upload-no-column"));
    }
    Ok(picks)
}

/// What declares the new values. One that the stream has stays as it is, since its totals depend on that.
pub fn declaration(choices: &[ColumnChoice], stream: &Stream) -> Result<StreamChanges> {
    let mut fields = stream.fields.clone();

    for ColumnChoice {
        name, kind, unit, ..
    } in choices
    {
        let Some(kind) = *kind else { continue };
        let unit = Some(unit.clone()).filter(|unit| !unit.is_empty());

        if let Some(declared) = stream.fields.get(name) {
            if declared.kind != kind
                || are_different_units(declared.unit.as_deref(), unit.as_deref())
            {
                return Err(problem!(
                    InvalidRequest,
                    "error-upload-other-kind",
                    name = name.as_str()
                ));
            }
        } else {
            fields.insert(name.clone(), Field { kind, unit });
        }
    }

    Ok(StreamChanges {
        fields: Some(
            fields
                .into_iter()
                .map(|(name, field)| (name, Object(field)))
                .collect(),
        ),
        ..StreamChanges::default()
    })
}

/// Choices that are allowed, but would make totals wrong if they are mistakes.
pub fn doubts(choices: &[ColumnChoice], understood: &Understood, stream: &Stream) -> Vec<Text> {
    let is_filled = |name: &&String| {
        choices
            .iter()
            .any(|choice| choice.kind.is_some() && choice.name == **name)
    };
    let unfilled = stream.fields.keys().find(|name| !is_filled(name));
    let mut doubts = Vec::new();

    for (column, choice) in understood.columns.iter().zip(choices) {
        let Some(kind) = choice.kind else { continue };
        let header = column.header.as_str();
        let is_new = !stream.fields.contains_key(&choice.name);

        let sample: Vec<f64> = understood
            .sample
            .iter()
            .filter_map(|row| row.values.get(&column.name))
            .collect();
        let only_rises = sample.len() > 1 && sample.is_sorted_by(|earlier, later| earlier < later);

        if (kind == FieldKind::Counter) != (column.looks_like == FieldKind::Counter) {
            doubts.push(text!(
                "upload-other-guess",
                header = header,
                kind = column.looks_like.as_str()
            ));
        } else if is_new && kind == FieldKind::Amount && only_rises {
            doubts.push(text!("upload-only-rises", header = header));
        }

        if let Some(unit) = column.unit.as_deref()
            && are_different_units(Some(unit), Some(&choice.unit))
        {
            doubts.push(text!(
                "upload-other-unit",
                header = header,
                unit = unit,
                other = choice.unit.as_str()
            ));
        }
        if is_new && let Some(other) = unfilled {
            doubts.push(text!(
                "upload-new-value",
                name = choice.name.as_str(),
                other = other.as_str()
            ));
        }
    }

    doubts
}

/// `kWh`, `кВт·ч` and `кВтч` are one unit. A missing one differs from none.
fn are_different_units(left: Option<&str>, right: Option<&str>) -> bool {
    let plain = |unit: &str| {
        let letters = [("вт", "w"), ("к", "k"), ("м", "m"), ("ч", "h"), ("³", "3")];
        let unit = letters
            .iter()
            .fold(unit.to_lowercase(), |unit, (from, to)| {
                unit.replace(from, to)
            });
        Some(unit.replace(|letter: char| !letter.is_alphanumeric(), ""))
            .filter(|unit| !unit.is_empty())
    };

    left.and_then(plain)
        .zip(right.and_then(plain))
        .is_some_and(|(left, right)| left != right)
}
