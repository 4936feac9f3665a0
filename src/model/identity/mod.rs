//! Accounts, and the people who sign in to them.

pub mod account;
