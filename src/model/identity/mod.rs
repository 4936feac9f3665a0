//! Accounts, and the people who sign in to them.

pub mod account;
pub mod actor;
pub mod invitation;
pub mod membership;
pub mod passkey;
pub mod portal;
pub mod provider;
pub mod session;
pub mod smtp;
pub mod user;
