//! What an account used, and when a credential was last seen.

use crate::model::common::time::Time;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, schemars::JsonSchema)]
pub struct Usage {
    /// Accepted requests, apart from the publishable key's.
    pub requests: i64,
    /// Records stored, not counting duplicates.
    pub records: i64,
    /// Requests with the publishable key or its subscriber tokens. Free unless the plan says otherwise.
    pub publishable_requests: i64,
}

/// When a key or grant was last accepted, and last refused as dead.
#[derive(Clone, Copy, Debug, Default)]
pub struct Activity {
    pub used_at: Option<Time>,
    pub tried_at: Option<Time>,
}
