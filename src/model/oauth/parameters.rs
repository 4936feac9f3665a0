//! OAuth's wire format: the parameters of a request, and the description of an error.

use std::collections::HashSet;

use crate::model::common::language::Language;
use crate::model::common::problem::{Problem, Result};

/// A query or form as RFC 6749 §3.1 reads it: an empty value is no value, and no name may repeat.
pub struct Parameters(Vec<(String, String)>);

impl Parameters {
    pub fn parse(encoded: &[u8]) -> Self {
        let pairs = encoded
            .split(|byte| *byte == b'&')
            .filter_map(decode_pair)
            .filter(|(_, value)| !value.is_empty());

        Self(pairs.collect())
    }

    pub fn all<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> {
        let named = self.0.iter().filter(move |(key, _)| key == name);
        named.map(|(_, value)| value.as_str())
    }

    /// Refuses a name that is given twice.
    pub fn get(&self, name: &str) -> Result<Option<&str>> {
        let mut values = self.all(name);

        let first = values.next();
        if values.next().is_some() {
            return Err(invalid!(name, "error-repeated"));
        }

        Ok(first)
    }

    pub fn owned(&self, name: &str) -> Result<Option<String>> {
        Ok(self.get(name)?.map(str::to_owned))
    }

    pub fn required(&self, name: &str) -> Result<&str> {
        self.get(name)?
            .ok_or_else(|| invalid!(name, "error-required"))
    }

    /// Only RFC 8707's `resource` may repeat.
    pub fn check_none_repeated(&self) -> Result<()> {
        let mut seen = HashSet::new();

        for (name, _) in &self.0 {
            let is_repeated = !seen.insert(name);
            if is_repeated && name != "resource" {
                return Err(invalid!(name, "error-repeated"));
            }
        }

        Ok(())
    }
}

/// One `name=value`.
fn decode_pair(pair: &[u8]) -> Option<(String, String)> {
    // A token is long and has no escapes, and decoding it byte by byte would cost more than
    // checking it.
    let has_escapes = pair.contains(&b'%') || pair.contains(&b'+');
    if !has_escapes && let Ok(plain) = str::from_utf8(pair) {
        let (name, value) = plain.split_once('=')?;
        return Some((name.to_owned(), value.to_owned()));
    }

    form_urlencoded::parse(pair).into_owned().next()
}

/// An `error_description`. RFC 6749 allows only printable ASCII without quotes or backslashes, so
/// it is English.
pub fn describe(problem: &Problem) -> String {
    let is_allowed =
        |character: char| matches!(character, ' '..='~') && !matches!(character, '"' | '\\');
    let message = problem.text.render(Language::English);

    message.replace(|character| !is_allowed(character), "?")
}
