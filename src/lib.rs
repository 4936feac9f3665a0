//! The hub. Imports point downward only: `cli` and `http`, then `service`, `store` and `model`.

#[macro_use]
pub mod model;

mod bulk;
pub mod cli;
pub mod config;
pub mod http;
mod logging;
pub mod service;
mod store;

// Within the crate, since most parsers are not exported.
#[cfg(test)]
#[path = "../tests/fuzz/mod.rs"]
mod fuzz;
