//! What the first release exported from `service::oauth`. Programs may use it; the hub itself does not.

pub mod apps;
pub mod authorize;
pub mod device;
pub mod grants;
pub mod tokens;

pub use super::scopes::check_held;

pub mod inspect {
    pub use crate::service::oauth::introspection::{Active, introspect};
    pub use crate::service::oauth::token_revocation::revoke;
}

pub mod signing {
    pub use crate::service::access::signing_keys::{Keyring, list, published, rotate};
}
