//! Accounts, and the people who sign in to them.

pub mod accounts;
pub mod mail;
pub mod passwords;
pub mod sessions;
pub mod two_factor;

use crate::service::common::shares::Shares;

/// This group's part of the hub.
pub(super) struct State {
    /// Permits to hash a password, which takes 19 MiB and a core.
    hashing: Shares,
}

impl State {
    pub fn new(cores: usize) -> Self {
        Self {
            hashing: Shares::new((cores / 2).clamp(1, 4), 1),
        }
    }
}
