//! Accounts, and the people who sign in to them.

pub mod account;
pub(crate) mod actor;
pub(crate) mod invitation;
pub(crate) mod membership;
pub(crate) mod passkey;
pub(crate) mod portal;
pub(crate) mod provider;
pub mod session;
pub mod smtp;
pub mod user;
