//! CSV files as responses.

use axum::body::Body;
use axum::http::header;
use axum::response::{IntoResponse, Response};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use crate::model::metering::stream::Stream;
use crate::service::metering::exports::Export;

/// Leaves room for the rest within a file system's 255 bytes.
const MAX_NAME_BYTES: usize = 160;

/// A file that is named after the stream. `suffix` says what it holds, if not its records.
pub fn csv(stream: &Stream, suffix: Option<&str>, body: Body) -> Response {
    let is_safe = |letter: char| letter.is_alphanumeric() || "-_,()№".contains(letter);
    let words: Vec<&str> = stream
        .name
        .split(|letter| !is_safe(letter))
        .filter(|word| !word.is_empty())
        .collect();

    let name = words.join(" ");
    let name = &name[..name.floor_char_boundary(MAX_NAME_BYTES)];
    let id = stream.id.to_string();
    let name = match (if name.is_empty() { &id } else { name }, suffix) {
        (name, Some(suffix)) => format!("{name} - {suffix}"),
        (name, None) => name.to_owned(),
    };

    // The plain name is for clients that do not know RFC 8187.
    let plain = if name.is_ascii() { &name } else { &id };
    let encoded = utf8_percent_encode(&name, NON_ALPHANUMERIC);
    let disposition =
        format!("attachment; filename=\"{plain}.csv\"; filename*=UTF-8''{encoded}.csv");

    let headers = [
        (header::CONTENT_TYPE, "text/csv; charset=utf-8".to_owned()),
        (header::CONTENT_DISPOSITION, disposition),
    ];
    (headers, body).into_response()
}

/// An error breaks the response off, so that the file cannot pass for whole.
pub fn records(stream: &Stream, export: Export) -> Response {
    let pieces = futures_util::stream::try_unfold(export, |mut export| async move {
        match export.next().await {
            Ok(piece) => Ok(piece.map(|piece| (piece, export))),
            Err(problem) => Err(std::io::Error::other(problem.to_string())),
        }
    });

    csv(stream, None, Body::from_stream(pieces))
}
