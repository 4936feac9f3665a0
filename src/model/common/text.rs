//! Small files that people write by hand, such as settings and secrets.

/// UTF-8, or the UTF-16 with a byte-order mark that Windows tools write. `None` for anything else.
pub fn decode_text(bytes: &[u8]) -> Option<String> {
    let (text, _, is_malformed) = encoding_rs::UTF_8.decode(bytes);

    (!is_malformed && !text.contains('\0')).then(|| text.into_owned())
}
