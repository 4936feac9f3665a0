//! Webhooks and their deliveries.

pub mod record;
pub mod webhook;
