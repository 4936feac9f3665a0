//! Webhooks and their deliveries.

pub mod changes;
pub mod webhook;
