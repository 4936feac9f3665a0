//! Credentials: keys, signed tokens and their scopes.

pub mod admin_key;
pub mod bearer;
pub mod dpop;
pub mod guarded_service;
pub mod jose;
pub mod jwt;
pub mod key;
pub mod key_import;
pub mod method_override;
pub mod request_path;
pub mod revocation;
pub mod scope;
pub mod subscriber;
pub mod tool_calls;
