//! Accounts, and the people who sign in to them.

pub mod accounts;
pub mod mail;
pub mod passwords;
pub mod sessions;
pub mod two_factor;
