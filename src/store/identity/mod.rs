//! Accounts, users, memberships and sessions.

mod accounts;
mod memberships;
mod sessions;
mod users;
