//! What the first release exported from `service::oauth`. Programs may use it; the hub itself does
//! not.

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
    use crate::model::common::problem::Result;
    use crate::service::Hub;
    use crate::service::access::signing_keys::{self, EarlierKeys};
    pub use crate::service::access::signing_keys::{Keyring, list, published};

    /// Returns the new `kid`.
    pub async fn rotate(hub: &Hub, retire: bool) -> Result<String> {
        let earlier = if retire {
            EarlierKeys::Retire
        } else {
            EarlierKeys::KeepVerifying
        };
        signing_keys::rotate(hub, earlier).await
    }
}
