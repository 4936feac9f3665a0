//! The use cases. The API, the dashboard and the command line all call these functions.

// The groups, highest first. Each imports only those below it.
pub mod metering;

pub mod restore;
pub mod webhooks;

pub mod oauth;

pub mod identity;

pub mod access;

pub mod billing;

pub mod common;

// What spans the groups.
pub mod account_deletion;
pub mod credential_names;
pub mod database;
mod hub;
pub mod janitor;
pub mod key_import;
pub mod key_revocation;
pub mod master_key;
pub mod metrics;
pub mod operator;
pub mod shown_secrets;
pub mod views;

pub use self::hub::Hub;
