//! Accounts, and the people who sign in to them.

pub mod accounts;
pub mod addresses;
pub mod invitations;
pub mod mail;
pub mod managed_accounts;
pub mod members;
pub mod passkeys;
mod password_hashing;
pub mod passwords;
pub mod portal;
pub mod proofs;
pub mod session_list;
pub mod sessions;
pub mod sign_in;
mod smtp;
pub mod sso;
mod tickets;
pub mod two_factor;
pub mod users;
pub mod ways_in;
pub mod webauthn;

use tokio::sync::Semaphore;

use crate::config::Config;
use crate::runtime::fair_semaphore::FairSemaphore;
use crate::runtime::keyed_semaphore::KeyedSemaphore;

const UNSENT_PER_RECIPIENT: usize = 3;
const SMTP_CONNECTIONS: usize = 16;

/// This group's part of the hub.
pub(super) struct State {
    /// Permits to hash a password, which takes 19 MiB and a core.
    hashing: FairSemaphore,
    /// Mail that is on its way, by purpose and recipient.
    unsent_mail: KeyedSemaphore<String>,
    smtp_connections: Semaphore,
    providers: Vec<sso::Client>,
}

impl State {
    pub fn new(config: &Config, cores: usize) -> Self {
        Self {
            hashing: FairSemaphore::new((cores / 2).clamp(1, 4), 1),
            unsent_mail: KeyedSemaphore::new(UNSENT_PER_RECIPIENT),
            smtp_connections: Semaphore::new(SMTP_CONNECTIONS),
            providers: config
                .providers
                .iter()
                .cloned()
                .map(sso::Client::new)
                .collect(),
        }
    }
}
