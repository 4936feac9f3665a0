//! The use cases. The API, the dashboard and the command line all call these functions.

// The groups, highest first. Each imports only those below it.
pub(crate) mod metering;

pub(crate) mod restore;
pub mod webhooks;

pub mod oauth;

pub(crate) mod identity;

pub mod access;

pub(crate) mod billing;

pub(crate) mod common;

// What spans the groups.
pub(crate) mod account_deletion;
pub(crate) mod credential_names;
pub mod database;
mod hub;
pub mod janitor;
pub(crate) mod key_import;
pub(crate) mod key_revocation;
pub(crate) mod master_key;
pub mod metrics;
pub(crate) mod operator;
pub(crate) mod shown_secrets;
pub(crate) mod views;

pub use self::hub::Hub;
