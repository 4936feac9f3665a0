//! Accounts.

pub use crate::service::account_deletion::delete;
pub use crate::service::identity::accounts::*;
