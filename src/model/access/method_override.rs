//! Parameters such as `_method`, with which many frameworks serve another method than the request's.

use percent_encoding::percent_decode;

/// In lower case and without punctuation, which PHP and Rack each change in their own way.
const NAMES: [&str; 4] = [
    "method",
    "httpmethod",
    "httpmethodoverride",
    "methodoverride",
];
/// What is kept of a form's earlier pieces: more than the field's name takes when it is all encoded.
const KEPT_BYTES: usize = 32;

/// Each such parameter's name, and the method that it asks for.
pub(crate) fn in_query(query: &str) -> Vec<(String, String)> {
    let mut found = Vec::new();

    // Older frameworks split at `;` too.
    for part in query.split(';') {
        for (name, value) in form_urlencoded::parse(part.as_bytes()) {
            if is_override(&name) {
                found.push((name.into_owned(), value.trim().to_ascii_uppercase()));
            }
        }
    }

    found
}

/// A plain `method` is an ordinary parameter.
fn is_override(name: &str) -> bool {
    let Some(rest) = name
        .strip_prefix(|first: char| !first.is_ascii_alphanumeric())
        .or_else(|| name.strip_prefix("x-"))
        .or_else(|| name.strip_prefix("X-"))
    else {
        return false;
    };

    let letters = rest
        .bytes()
        .filter(u8::is_ascii_alphanumeric)
        .map(|byte| byte.to_ascii_lowercase());
    NAMES.iter().any(|known| letters.clone().eq(known.bytes()))
}

/// Looks for the field `_method` in a form that passes by in pieces.
pub(crate) struct FormScanner {
    is_multipart: bool,
    tail: Vec<u8>,
}

impl FormScanner {
    /// `None` unless a framework would read a body of this type as a form. Rack does so when it has none.
    pub fn for_type(content_type: &str) -> Option<Self> {
        let content_type = content_type.trim().to_ascii_lowercase();
        let is_multipart = content_type.starts_with("multipart/");

        let is_form =
            is_multipart || content_type.is_empty() || content_type.contains("form-urlencoded");
        is_form.then(|| Self {
            is_multipart,
            tail: b"&".to_vec(),
        })
    }

    /// Whether this piece completes the field's name.
    pub fn finds_it_in(&mut self, piece: &[u8]) -> bool {
        let window = [&self.tail[..], piece].concat();
        self.tail = window[window.len().saturating_sub(KEPT_BYTES)..].to_vec();

        if self.is_multipart {
            // An uploaded file may hold the word, but hardly in the shape of a part's header.
            let text = String::from_utf8_lossy(&window).replace(['"', '\\', ' '], "");
            let text = text.to_ascii_lowercase();
            return [";name=_method", ";name=.method"]
                .iter()
                .any(|name| text.contains(name));
        }

        let mut fields = window.split(|byte| b"&;".contains(byte)).skip(1);
        fields.any(|field| {
            let name_end = field.iter().position(|byte| *byte == b'=');
            name_end
                .is_some_and(|end| is_override(&percent_decode(&field[..end]).decode_utf8_lossy()))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_found(content_type: &str, body: &str, piece_bytes: usize) -> bool {
        let mut scanner = FormScanner::for_type(content_type).unwrap();
        body.as_bytes()
            .chunks(piece_bytes)
            .any(|piece| scanner.finds_it_in(piece))
    }

    #[test]
    fn the_field_is_found_wherever_the_pieces_end() {
        const FORM: &str = "application/x-www-form-urlencoded";
        const PARTS: &str = "multipart/form-data; boundary=b";

        for (content_type, body, expected) in [
            (FORM, "_method=DELETE", true),
            ("", "a=1&%5F%6D%65%74%68%6F%64=DELETE", true),
            (FORM, "a=1;.method=DELETE", true),
            (
                FORM,
                "payment_method=card&method=get&note=_method%3DDELETE",
                false,
            ),
            (
                PARTS,
                "--b\r\nContent-Disposition: form-data; name=\"_method\"\r\n\r\nDELETE",
                true,
            ),
            (
                PARTS,
                "--b\r\nContent-Disposition: form-data; name=\"a\"\r\n\r\n<input name=\"_method\">",
                false,
            ),
        ] {
            for piece_bytes in 1..=body.len() {
                assert_eq!(
                    is_found(content_type, body, piece_bytes),
                    expected,
                    "{body} {piece_bytes}"
                );
            }
        }
    }
}
