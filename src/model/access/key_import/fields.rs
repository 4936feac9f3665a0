//! A row's fields, and the names under which files have them.

use std::borrow::Cow;

use super::SHORTEST_KEY;
use crate::model::common::language::Text;
use crate::model::common::problem::{Code, Problem, Result};
use crate::model::named_enum;

named_enum!(Field {
    ExternalId = "external_id",
    Scopes = "scopes",
    Key = "key",
    Sha256 = "sha256",
    Name = "name",
    AccountName = "account_name",
    ExpiresAt = "expires_at",
});

/// Columns that exports usually have, and that say nothing about whether or where a key works. Any
/// other might: a key marked `revoked` must not come back because that column was passed over.
const HARMLESS: [&str; 11] = [
    "id",
    "email",
    "created",
    "createdat",
    "updatedat",
    "lastused",
    "lastusedat",
    "note",
    "notes",
    "comment",
    "description",
];
/// How database tools write an empty cell.
const NULLS: [&str; 4] = ["NULL", "null", "\\N", "(null)"];

/// One row's texts, by [`Field`].
#[derive(Default)]
pub struct Cells<'a>([Cow<'a, str>; Field::ALL.len()]);

impl<'a> Cells<'a> {
    pub fn set(&mut self, field: Field, text: impl Into<Cow<'a, str>>) {
        self.0[field as usize] = text.into();
    }

    /// Trimmed, and empty for a null.
    pub fn get(&self, field: Field) -> &str {
        let text = self.0[field as usize].trim();
        if NULLS.contains(&text) { "" } else { text }
    }
}

/// The field that a column's name means, whatever its case and punctuation. `None` for one that can
/// be passed over. `place` counts from 1.
pub fn field_named(number: usize, place: usize, name: &str) -> Result<Option<Field>> {
    let bare = bare(name);
    if HARMLESS.contains(&bare.as_str()) {
        return Ok(None);
    }
    if let Some(field) = known(name) {
        return Ok(Some(field));
    }

    let names: Vec<&str> = Field::ALL.iter().map(|field| field.as_str()).collect();
    let fault = if bare.contains("salt") && name.len() < SHORTEST_KEY {
        text!("error-import-salted")
    } else {
        let column = quotable(name).map_or_else(|| format!("#{place}"), str::to_owned);
        text!(
            "error-import-column",
            column = column.as_str(),
            choices = names.join(", ").as_str()
        )
    };
    Err(bad_line(number, fault))
}

pub fn known(name: &str) -> Option<Field> {
    match bare(name).as_str() {
        "scope" => Some(Field::Scopes),
        "apikey" => Some(Field::Key),
        "keyname" => Some(Field::Name),
        "externalid" => Some(Field::ExternalId),
        "accountname" => Some(Field::AccountName),
        "expiresat" => Some(Field::ExpiresAt),
        one_word => Field::parse(one_word),
    }
}

fn bare(name: &str) -> String {
    let letters = name.chars().filter(|character| character.is_alphanumeric());
    letters.flat_map(char::to_lowercase).collect()
}

/// The text, if it is too short to be a key and fits on a line.
pub fn quotable(text: &str) -> Option<&str> {
    let is_safe =
        (1..SHORTEST_KEY).contains(&text.chars().count()) && !text.contains(char::is_control);
    is_safe.then_some(text)
}

pub fn bad_line(number: usize, fault: Text) -> Problem {
    Problem::new(Code::InvalidRequest, fault.with("row", number))
}

/// `param` counts from 0, as it does for any array in a request.
pub fn bad_row(number: usize, field: Field, fault: Text) -> Problem {
    bad_line(number, fault.with("field", field.as_str())).at(format!("[{}].{field}", number - 1))
}
