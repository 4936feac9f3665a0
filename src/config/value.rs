//! One setting's text, and its refusal. A refusal never quotes the text, which may be a secret.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::ConfigError;

pub struct Value<'a> {
    /// What was given, or else the default, or else nothing.
    pub(super) text: &'a str,
    /// How to tell the operator where it came from, or where to give it.
    pub(super) origin: String,
    pub(super) is_given: bool,
}

impl Value<'_> {
    pub fn text(&self) -> &str {
        self.text
    }

    /// Whether the operator gave it, rather than left it to its default.
    pub fn is_given(&self) -> bool {
        self.is_given
    }

    pub fn refuse(&self, expected: &str) -> ConfigError {
        ConfigError(format!("setting {} must be {expected}", self.origin))
    }

    pub fn required<T>(
        &self,
        expected: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<T, ConfigError> {
        parse(self.text).ok_or_else(|| self.refuse(expected))
    }

    pub fn optional<T>(
        &self,
        expected: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>, ConfigError> {
        if self.text.is_empty() {
            return Ok(None);
        }
        self.required(expected, parse).map(Some)
    }

    pub fn number<T: FromStr + PartialOrd + Display>(
        &self,
        range: RangeInclusive<T>,
    ) -> Result<T, ConfigError> {
        let expected = format!("a whole number from {} to {}", range.start(), range.end());
        self.required(&expected, |text| within(&range, text))
    }

    pub fn bytes(&self, range: RangeInclusive<u64>) -> Result<usize, ConfigError> {
        let expected = format!(
            "a number of bytes from {} to {}, with no unit",
            range.start(),
            range.end()
        );

        let bytes = self.required(&expected, |text| within(&range, text))?;
        Ok(bytes.try_into().unwrap_or(usize::MAX))
    }

    /// One of two words, in any case.
    pub fn switch(&self, on: &str, off: &str) -> Result<bool, ConfigError> {
        if self.text.eq_ignore_ascii_case(on) {
            Ok(true)
        } else if self.text.eq_ignore_ascii_case(off) {
            Ok(false)
        } else {
            Err(self.refuse(&format!("{on} or {off}")))
        }
    }
}

fn within<T: FromStr + PartialOrd>(range: &RangeInclusive<T>, text: &str) -> Option<T> {
    text.parse().ok().filter(|number| range.contains(number))
}
