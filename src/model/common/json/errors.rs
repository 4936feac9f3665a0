//! Why a body or a query did not fit its type, in our own words.

use crate::model::common::problem::Problem;

/// `serde_json` counts this among the syntax errors, though one field is to blame.
const NUMBER_OUT_OF_RANGE: &str = "number out of range";

/// The refusal for a body that did not parse. `path` leads to where parsing stopped.
pub(super) fn explain_json(path: &str, error: &serde_json::Error) -> Problem {
    let message = error.to_string();
    if !error.is_data() && !message.starts_with(NUMBER_OUT_OF_RANGE) {
        return problem!(
            InvalidRequest,
            "error-json-syntax",
            line = error.line(),
            column = error.column()
        );
    }

    match message.rsplit_once(" at line ") {
        Some((reason, _position)) => explain(path, reason),
        None => explain(path, &message),
    }
}

/// Turns serde's English into our own message. Serde's is never passed on: it quotes the caller's
/// values.
pub fn explain(path: &str, message: &str) -> Problem {
    let path = if path == "." { "" } else { path };

    if let Some(field) = field_after("missing field `", path, message) {
        return invalid!(field, "error-required");
    }
    if let Some(field) = field_after("duplicate field `", path, message) {
        return invalid!(field, "error-repeated");
    }
    if path.is_empty() {
        return problem!(InvalidRequest, "error-body-not-object");
    }

    explain_value(path, message)
}

/// The full path of the field that `message` names after `prefix`.
fn field_after(prefix: &str, path: &str, message: &str) -> Option<String> {
    let field = message.strip_prefix(prefix)?.strip_suffix('`')?;

    if path.is_empty() {
        Some(field.to_owned())
    } else {
        Some(format!("{path}.{field}"))
    }
}

/// What is wrong with the one field at `path`.
fn explain_value(path: &str, message: &str) -> Problem {
    let expected = match message.rsplit_once(", expected ") {
        Some((_found, expected)) => expected,
        None => "",
    };

    if message.starts_with("unknown field") {
        let choices = list_choices(expected);
        return invalid!(path, "error-unknown-field", choices = choices.as_str());
    }
    if message.starts_with("unknown variant") {
        let choices = list_choices(expected);
        return invalid!(path, "error-choice", choices = choices.as_str());
    }
    if message.starts_with(NUMBER_OUT_OF_RANGE) {
        return invalid!(path, "error-number-size");
    }

    match expected {
        "a string" | "string or map" => invalid!(path, "error-type-string"),
        "a boolean" => invalid!(path, "error-type-boolean"),
        "a sequence" => invalid!(path, "error-type-array"),
        "a map" | "an object" => invalid!(path, "error-type-object"),
        "f64" => invalid!(path, "error-type-number"),
        "i64" => invalid!(path, "error-type-integer"),
        _ => explain_untyped(path, message),
    }
}

/// A query's integer parser and [`super::whole_number`] name no expected type, so their words are
/// the only clue.
fn explain_untyped(path: &str, message: &str) -> Problem {
    let integer_words = ["digit", "integer", "number too"];

    if integer_words.iter().any(|word| message.contains(word)) {
        invalid!(path, "error-type-integer")
    } else {
        invalid!(path, "error-malformed")
    }
}

/// Serde's list of names without its English, so that it fits a message in any language.
fn list_choices(expected: &str) -> String {
    expected
        .trim_start_matches("one of ")
        .replace(" or ", ", ")
        .replace('`', "")
}
