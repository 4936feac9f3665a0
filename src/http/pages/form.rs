//! Typed forms and queries. A form is a struct of the field types below, with `#[serde(default)]`.
//!
//! Reading one never fails: a missing field is empty, and of a repeated one the first counts.
//! Judging what was typed is the services' job, so that a refused form can come back filled in,
//! with the reason.

use std::ops::Deref;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use bytes::Bytes;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::Secret;
use crate::service::Hub;

pub fn parse<T: DeserializeOwned>(encoded: &[u8]) -> Result<T> {
    // The parser's own message could quote a password.
    serde_html_form::from_bytes(encoded)
        .map_err(|_| Problem::internal("a form's type does not fit a form"))
}

/// The body of a POST that has passed the forgery check. It is empty for a GET.
#[derive(Clone)]
pub struct CheckedBody(pub Bytes);

/// A submitted form.
pub struct Form<T>(pub T);

impl<T: DeserializeOwned> FromRequestParts<Hub> for Form<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &Hub) -> Result<Self> {
        let Some(CheckedBody(body)) = parts.extensions.get() else {
            return Err(Problem::internal("a form was routed around its middleware"));
        };

        parse(body).map(Self)
    }
}

/// A page's query.
pub struct Query<T>(pub T);

impl<T: DeserializeOwned> FromRequestParts<Hub> for Query<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &Hub) -> Result<Self> {
        parse(parts.uri.query().unwrap_or_default().as_bytes()).map(Self)
    }
}

/// An input, a text area or a select, as it was typed.
#[derive(Clone, Default, Deserialize)]
#[serde(from = "Vec<String>")]
pub struct Text(String);

impl From<Vec<String>> for Text {
    fn from(values: Vec<String>) -> Self {
        Self(values.into_iter().next().unwrap_or_default())
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Self(text)
    }
}

impl Deref for Text {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl std::fmt::Display for Text {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl Text {
    /// Trimmed, or `None` if it is blank.
    pub fn filled(&self) -> Option<&str> {
        Some(self.trim()).filter(|text| !text.is_empty())
    }

    /// A refusal blames the field `param`.
    pub fn whole_number(&self, param: &str) -> Result<Option<i64>> {
        match self.filled().map(str::parse) {
            None => Ok(None),
            Some(Ok(number)) => Ok(Some(number)),
            Some(Err(_)) => Err(invalid!(param, "error-type-integer")),
        }
    }

    /// A text area's entries, split at white space and at any of `separators`.
    pub fn entries(&self, separators: &[char]) -> Vec<String> {
        let is_separator =
            |character: char| character.is_whitespace() || separators.contains(&character);
        let entries = self.split(is_separator).filter(|entry| !entry.is_empty());

        entries.map(str::to_owned).collect()
    }
}

/// It cannot be printed, so no template can put it back into a page.
#[derive(Deserialize)]
#[serde(from = "Text")]
pub struct Password(pub Secret);

impl From<Text> for Password {
    fn from(text: Text) -> Self {
        Self(text.0.into())
    }
}

impl Default for Password {
    fn default() -> Self {
        Text::default().into()
    }
}

/// Browsers leave out a box that is not checked.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(from = "Text")]
pub struct Checkbox {
    pub is_checked: bool,
}

impl From<Text> for Checkbox {
    fn from(text: Text) -> Self {
        Self {
            is_checked: text.filled().is_some(),
        }
    }
}

/// The values of the checked boxes that share a name.
#[derive(Default, Deserialize)]
#[serde(transparent)]
pub struct Choices(pub Vec<String>);

impl Choices {
    pub fn includes(&self, value: &str) -> bool {
        self.0.iter().any(|chosen| chosen == value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Default, Deserialize)]
    #[serde(default)]
    struct Example {
        name: Text,
        password: Password,
        public: Checkbox,
        scope: Choices,
    }

    #[test]
    fn each_kind_of_field_is_read() {
        let form: Example =
            parse(b"scope=a&name=%D1%8F+1&password=+p+&public=1&other=x&scope=b").unwrap();

        assert_eq!(&*form.name, "я 1");
        assert_eq!(form.password.0.expose(), " p ");
        assert!(form.public.is_checked);
        assert_eq!(form.scope.0, ["a", "b"]);
    }

    #[test]
    fn missing_empty_repeated_and_broken_fields_are_no_error() {
        let form: Example = parse(b"name=first%FF&name=second&public=&&=&%").unwrap();

        assert_eq!(&*form.name, "first\u{fffd}");
        assert_eq!(form.password.0.expose(), "");
        assert!(!form.public.is_checked);
        assert!(form.scope.0.is_empty());
    }
}
