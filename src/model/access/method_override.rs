//! Parameters such as `_method`, with which many frameworks serve another method than the request's.

use percent_encoding::percent_decode;

/// In lower case and without punctuation, which PHP and Rack each change in their own way.
const NAMES: [&str; 4] = [
    "method",
    "httpmethod",
    "httpmethodoverride",
    "methodoverride",
];
/// More than any of those takes, with its punctuation and all encoded.
const LONGEST_NAME: usize = 128;
const PART_NAMES: [&[u8]; 2] = [b";name=_method", b";name=.method"];

/// Each such parameter's name, and the method that it asks for.
pub fn in_query(query: &str) -> Vec<(String, String)> {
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
pub enum FormScanner {
    /// The name that is being read, or `None` within a value.
    UrlEncoded(Option<Vec<u8>>),
    /// The end of what has passed, without what a part's header may be padded with.
    Multipart(Vec<u8>),
}

impl FormScanner {
    /// `None` unless a framework would read a body of this type as a form. Rack does so when it has none.
    pub fn for_type(content_type: &str) -> Option<Self> {
        let content_type = content_type.trim().to_ascii_lowercase();
        if content_type.starts_with("multipart/") {
            Some(Self::Multipart(Vec::new()))
        } else if content_type.is_empty() || content_type.contains("form-urlencoded") {
            Some(Self::UrlEncoded(Some(Vec::new())))
        } else {
            None
        }
    }

    /// Whether this piece completes the field's name.
    pub fn finds_it_in(&mut self, piece: &[u8]) -> bool {
        match self {
            Self::UrlEncoded(name) => piece.iter().any(|byte| ends_name(name, *byte)),
            Self::Multipart(tail) => has_part(tail, piece),
        }
    }
}

fn ends_name(name: &mut Option<Vec<u8>>, byte: u8) -> bool {
    match (byte, name.as_mut()) {
        (b'&' | b';', _) => *name = Some(Vec::new()),
        (b'=', Some(whole)) => {
            let is_found = is_override(&percent_decode(whole).decode_utf8_lossy());
            *name = None;
            return is_found;
        }
        (_, Some(start)) if start.len() < LONGEST_NAME => {
            start.push(byte);

            // PHP drops spaces before a name, however many there are, and the rest after a NUL.
            if matches!(&start[..], b" " | b"+" | b"%20") {
                start.clear();
            } else if let Some(whole) = start.strip_suffix(b"%00").or(start.strip_suffix(b"\0")) {
                start.truncate(whole.len());
                return ends_name(name, b'=');
            }
        }
        _ => {}
    }

    false
}

/// An uploaded file may hold the word, but hardly in the shape of a part's header.
fn has_part(tail: &mut Vec<u8>, piece: &[u8]) -> bool {
    let is_kept = |byte: &&u8| !byte.is_ascii_whitespace() && !b"\"'\\".contains(byte);
    tail.extend(piece.iter().filter(is_kept).map(u8::to_ascii_lowercase));

    let is_found = PART_NAMES
        .iter()
        .any(|name| memchr::memmem::find(tail, name).is_some());
    tail.drain(..tail.len().saturating_sub(PART_NAMES[0].len()));
    is_found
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

        let padded_field = format!("a=1&{}_method=DELETE", "+%20".repeat(50));
        let padded_part = format!(
            "Content-Disposition: form-data;{}name='_method'",
            " \t".repeat(50)
        );

        for (content_type, body, expected) in [
            (FORM, &padded_field[..], true),
            (FORM, "_method%00anything=DELETE", true),
            (PARTS, &padded_part, true),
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
