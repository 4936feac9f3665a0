//! What the first release exported from `service::oauth`. Programs may use it; the hub itself does
//! not.

pub mod apps;
pub mod authorize;
pub mod device;
pub mod grants;
pub mod tokens;

pub use super::scopes::check_held;

pub mod inspect {
    use std::net::IpAddr;

    use crate::model::common::problem::Result;
    use crate::service::Hub;
    use crate::service::oauth::clients::Client;
    pub use crate::service::oauth::introspection::Active;
    use crate::service::oauth::introspection::report;
    pub use crate::service::oauth::token_revocation::revoke;

    /// `None` also for a token with a restriction that [`Active`] cannot tell.
    pub async fn introspect(
        hub: &Hub,
        client: &Client,
        token: &str,
        address: IpAddr,
    ) -> Result<Option<Active>> {
        let report = report(hub, client, token, address).await?;
        let unrestricted =
            report.filter(|report| report.service_url.is_none() && report.dpop_key.is_none());

        Ok(unrestricted.map(|report| report.active))
    }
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
