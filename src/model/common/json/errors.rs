//! Why a body or a query did not fit its type, in our own words.

use crate::model::common::problem::Problem;

/// Turns serde's English into our own message. Serde's is never passed on: it quotes the caller's values.
pub fn explain(path: &str, message: &str) -> Problem {
    let path = if path == "." { "" } else { path };
    let field_after = |prefix: &str| {
        let field = message.strip_prefix(prefix)?.strip_suffix('`')?;
        Some(if path.is_empty() {
            field.to_owned()
        } else {
            format!("{path}.{field}")
        })
    };
    if let Some(field) = field_after("missing field `") {
        return invalid!(field, "error-required");
    }
    if let Some(field) = field_after("duplicate field `") {
        return invalid!(field, "error-repeated");
    }
    if path.is_empty() {
        return problem!(InvalidRequest, "error-body-not-object");
    }
    let expected = message
        .rsplit_once(", expected ")
        .map_or("", |(_, expected)| expected);
    let choices = expected
        .trim_start_matches("one of ")
        .replace(" or ", ", ")
        .replace('`', "");
    match expected {
        _ if message.starts_with("unknown field") => {
            invalid!(path, "error-unknown-field", choices = choices.as_str())
        }
        _ if message.starts_with("unknown variant") => {
            invalid!(path, "error-choice", choices = choices.as_str())
        }
        _ if message.starts_with("number out of range") => invalid!(path, "error-number-size"),
        "a string" | "string or map" => invalid!(path, "error-type-string"),
        "a boolean" => invalid!(path, "error-type-boolean"),
        "a sequence" => invalid!(path, "error-type-array"),
        "a map" | "an object" => invalid!(path, "error-type-object"),
        "f64" => invalid!(path, "error-type-number"),
        _ if expected == "i64"
            || message.contains("digit")
            || message.contains("integer")
            || message.contains("number too") =>
        {
            invalid!(path, "error-type-integer")
        }
        _ => invalid!(path, "error-malformed"),
    }
}
