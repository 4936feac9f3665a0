//! Apps, and the grants and codes that accounts give them.

pub(crate) mod app;
pub(crate) mod assertion;
pub(crate) mod authorization_request;
pub(crate) mod client_id;
pub(crate) mod client_keys;
pub(crate) mod client_metadata;
pub(crate) mod code;
pub(crate) mod demands;
pub(crate) mod device;
pub(crate) mod grant;
pub(crate) mod holders;
pub(crate) mod openid;
pub(crate) mod parameters;
pub(crate) mod permission;
pub(crate) mod redirect;
pub(crate) mod rotation;
pub(crate) mod token_request;
