//! A caller's own JSON object, kept with a stream or an account.

use super::StoredJson;
use crate::model::common::problem::Result;

const MAX_METADATA_BYTES: usize = 16 * 1024;

pub type Metadata = serde_json::Map<String, serde_json::Value>;

/// An object within the size limit. `null` clears the metadata.
pub fn checked_metadata(raw: &str) -> Result<StoredJson> {
    let compact = minify(if raw == "null" { "{}" } else { raw });
    if compact.len() > MAX_METADATA_BYTES {
        return Err(invalid!("metadata", "error-metadata-size"));
    }
    if !compact.starts_with('{') {
        return Err(invalid!("metadata", "error-type-object"));
    }

    let unreadable = || invalid!("metadata", "error-metadata-unreadable");
    if serde_json::from_str::<Metadata>(&compact).is_err() {
        return Err(unreadable());
    }

    StoredJson::from_text(compact).ok_or_else(unreadable)
}

/// Drops the white space between tokens and nothing else, so that long numbers keep their digits.
fn minify(json: &str) -> String {
    let mut compact = String::with_capacity(json.len());
    let mut in_string = false;
    let mut escaped = false;

    for character in json.chars() {
        if escaped {
            escaped = false;
        } else if character == '"' {
            in_string = !in_string;
        } else if in_string && character == '\\' {
            escaped = true;
        }

        if in_string || !character.is_ascii_whitespace() {
            compact.push(character);
        }
    }

    compact
}
