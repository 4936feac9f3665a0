//! JSON replies.

use axum::http::HeaderValue;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};

pub fn json_text(json: String) -> Response {
    let content_type = const { HeaderValue::from_static("application/json") };
    ([(CONTENT_TYPE, content_type)], json).into_response()
}

pub fn json_response(body: &impl serde::Serialize) -> Response {
    json_text(crate::model::common::json::to_string(body))
}
