//! What happens to every request: its id, the caller's address, limits on headers, CORS, refusals
//! and the log.

mod arrival;
pub mod body;
mod compression;
pub mod connection;
pub mod cors;
pub mod credential;
pub mod download;
pub mod dpop;
pub mod event_stream;
pub mod fair_share;
pub mod headers;
pub mod json;
mod leftover;
mod log_line;
pub mod refusal;
mod socket;
mod surface;

use std::net::IpAddr;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;

pub use self::arrival::{Arrival, AskedAbout};
pub use self::connection::{Afterwards, Responder};
pub use self::leftover::SharedBody;
pub use self::log_line::RequestId;
pub use self::surface::{CHECK_PATH, Routes, Surface, Surfaces};
use crate::model::common::problem::{Problem, Result};

/// The caller's address, behind any trusted proxies.
#[derive(Clone, Copy)]
pub struct ClientAddress(pub IpAddr);

impl<S: Sync> FromRequestParts<S> for ClientAddress {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        let address = parts.extensions.get().copied();
        address.ok_or_else(|| Problem::internal("the request did not come through the edge"))
    }
}
