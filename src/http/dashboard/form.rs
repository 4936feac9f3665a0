//! The fields of a submitted form or a query.

use crate::model::common::cursor::Paging;
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;

const PAGE_SIZE: usize = 50;

#[derive(Clone, Default)]
pub struct Form(Vec<(String, String)>);

impl Form {
    pub fn parse(encoded: &[u8]) -> Self {
        Self(form_urlencoded::parse(encoded).into_owned().collect())
    }

    pub fn all(&self, name: &str) -> Vec<String> {
        self.0
            .iter()
            .filter(|(key, _)| key == name)
            .map(|(_, value)| value.clone())
            .collect()
    }

    /// Empty when the field is missing.
    pub fn text(&self, name: &str) -> &str {
        self.0
            .iter()
            .find(|(key, _)| key == name)
            .map_or("", |(_, value)| value)
    }

    pub fn optional(&self, name: &str) -> Option<&str> {
        Some(self.text(name).trim()).filter(|text| !text.is_empty())
    }

    pub fn secret(&self, name: &str) -> Secret {
        self.text(name).into()
    }

    pub fn is_checked(&self, name: &str) -> bool {
        self.optional(name).is_some()
    }

    pub fn includes(&self, name: &str, value: &str) -> bool {
        self.0.iter().any(|pair| pair.0 == name && pair.1 == value)
    }

    pub fn number(&self, name: &str) -> Result<Option<i64>> {
        self.optional(name)
            .map(|text| {
                text.parse()
                    .map_err(|_| invalid!(name, "error-type-integer"))
            })
            .transpose()
    }

    /// A text area's entries, split at white space and at any of `separators`.
    pub fn entries(&self, name: &str, separators: &[char]) -> Vec<String> {
        let parts = self
            .text(name)
            .split(|character: char| character.is_whitespace() || separators.contains(&character));
        parts
            .filter(|entry| !entry.is_empty())
            .map(str::to_owned)
            .collect()
    }

    pub fn paging(&self) -> Paging {
        Paging {
            limit: PAGE_SIZE,
            cursor: self.optional("cursor").map(str::to_owned),
        }
    }
}
