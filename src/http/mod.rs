//! The HTTP server. A handler parses the request, calls the services, and renders the result.

// Listeners, and which surface answers.
mod server;

// The surfaces. None imports another.
pub mod admin;
pub mod api;
mod dashboard;
mod gateway;
mod oauth;

// What the HTML ones and the JSON ones share.
mod pages;
pub mod rest;

// One connection and one request.
mod edge;

pub use self::server::Server;
