//! Accounts, users and sessions.

mod accounts;
mod sessions;
mod users;
