//! OAuth's wire format: the parameters of a request, and the description of an error.

use crate::model::common::language::Language;
use crate::model::common::problem::{Problem, Result};

/// A query or form as RFC 6749 §3.1 reads it: an empty value is no value, and no name may repeat.
pub struct Parameters(Vec<(String, String)>);

impl Parameters {
    pub fn parse(encoded: &[u8]) -> Self {
        let decode = |pair: &[u8]| match str::from_utf8(pair) {
            // A token is long and has no escapes, and decoding it byte by byte would cost more than checking it.
            Ok(plain) if !pair.contains(&b'%') && !pair.contains(&b'+') => plain
                .split_once('=')
                .map(|(name, value)| (name.to_owned(), value.to_owned())),
            _ => form_urlencoded::parse(pair).into_owned().next(),
        };
        Self(
            encoded
                .split(|byte| *byte == b'&')
                .filter_map(decode)
                .filter(|(_, value)| !value.is_empty())
                .collect(),
        )
    }

    pub fn get(&self, name: &str) -> Result<Option<&str>> {
        let mut values = self
            .0
            .iter()
            .filter(|(key, _)| key == name)
            .map(|(_, value)| value.as_str());
        let first = values.next();
        if values.next().is_some() {
            Err(invalid!(name, "error-repeated"))
        } else {
            Ok(first)
        }
    }

    pub fn required(&self, name: &str) -> Result<&str> {
        self.get(name)?
            .ok_or_else(|| invalid!(name, "error-required"))
    }

    /// RFC 8707's `resource` may repeat, and is ignored like any other unknown parameter.
    pub fn check_none_repeated(&self) -> Result<()> {
        let mut seen = std::collections::HashSet::new();
        let repeated = self
            .0
            .iter()
            .find(|(name, _)| !seen.insert(name) && name != "resource");
        repeated.map_or(Ok(()), |(name, _)| Err(invalid!(name, "error-repeated")))
    }
}

/// An `error_description`. RFC 6749 allows only printable ASCII without quotes or backslashes, so it is English.
pub fn describe(problem: &Problem) -> String {
    let allowed =
        |character: char| matches!(character, ' '..='~') && !matches!(character, '"' | '\\');
    problem
        .text
        .render(Language::English)
        .chars()
        .map(|character| if allowed(character) { character } else { '?' })
        .collect()
}
