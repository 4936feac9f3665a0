//! Credentials: keys, signed tokens and their scopes.

pub(crate) mod admin_key;
pub mod bearer;
pub(crate) mod dpop;
pub(crate) mod guarded_service;
pub(crate) mod jose;
pub mod jwt;
pub mod key;
pub(crate) mod key_import;
pub(crate) mod method_override;
pub(crate) mod request_path;
pub(crate) mod revocation;
pub mod scope;
pub mod subscriber;
pub(crate) mod tool_calls;
