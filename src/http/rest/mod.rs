//! What the JSON surfaces share: declaring a route, its arguments and replies, and OpenAPI.

pub mod extract;
pub mod guard;
pub mod openapi;
pub mod reply;
pub mod routes;
