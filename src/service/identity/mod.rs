//! Accounts, and the people who sign in to them.

pub mod accounts;
pub mod mail;
mod password_hashing;
pub mod passwords;
pub mod sessions;
pub mod sign_in;
pub mod two_factor;
pub mod users;

use crate::service::common::fair_semaphore::FairSemaphore;

/// This group's part of the hub.
pub(super) struct State {
    /// Permits to hash a password, which takes 19 MiB and a core.
    hashing: FairSemaphore,
}

impl State {
    pub fn new(cores: usize) -> Self {
        Self {
            hashing: FairSemaphore::new((cores / 2).clamp(1, 4), 1),
        }
    }
}
