//! The hub. Imports point downward only: `cli` and `http`, then `service`, `store`, `runtime` and `model`.
//!
//! The library exists for the binary and its tests, and is no interface for other programs.

#[macro_use]
mod model;

pub mod cli;
mod config;
mod http;
mod runtime;
mod service;
mod store;
pub mod testing;

// These need what is not exported.
#[cfg(test)]
#[path = "../tests/fuzz/mod.rs"]
mod fuzz;
#[cfg(test)]
#[path = "../tests/unit/mod.rs"]
mod unit;
