//! Apps, and the grants and codes that accounts give them.

pub mod app;
pub mod assertion;
pub mod authorization_request;
pub mod client_id;
pub mod client_keys;
pub mod client_metadata;
pub mod code;
pub mod demands;
pub mod device;
pub mod grant;
pub mod holders;
pub mod openid;
pub mod parameters;
pub mod permission;
pub mod redirect;
pub mod rotation;
pub mod token_request;
