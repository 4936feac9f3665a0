//! Webhooks and their deliveries.

pub(crate) mod record;
pub mod webhook;
