//! Reading a request's headers.

use axum::http::{HeaderMap, HeaderName, header};

use super::Surface;
use crate::model::common::problem::Result;

/// `None` also for a value that is not ASCII.
pub fn header_text<'a>(headers: &'a HeaderMap, name: &HeaderName) -> Option<&'a str> {
    headers.get(name)?.to_str().ok()
}

/// The items of a header whose value is a list, over all of its lines.
pub fn list_items(headers: &HeaderMap, name: HeaderName) -> impl Iterator<Item = &[u8]> {
    let lines = headers.get_all(name).into_iter();
    lines
        .flat_map(|line| line.as_bytes().split(|byte| *byte == b','))
        .map(<[u8]>::trim_ascii)
}

const MAX_HEADER_BYTES: usize = 32 * 1024;

pub fn check_headers(headers: &HeaderMap, surface: Surface) -> Result<()> {
    const PUNCTUATION: usize = ": \r\n".len();

    let sizes = headers
        .iter()
        .map(|(name, value)| name.as_str().len() + value.len() + PUNCTUATION);
    if sizes.sum::<usize>() > MAX_HEADER_BYTES {
        return Err(problem!(HeadersTooLarge, "error-headers-size"));
    }

    // The gateway sees headers meant for another service, so it must not judge them.
    if matches!(surface, Surface::Api | Surface::Admin | Surface::OAuth) {
        for (name, value) in headers {
            // The door has its own words for `Authorization`.
            if name != header::AUTHORIZATION && str::from_utf8(value.as_bytes()).is_err() {
                return Err(invalid!(name.as_str(), "error-header-encoding"));
            }
        }
    }

    Ok(())
}
