//! API keys.

use crate::model::common::cursor::{List, Paging};
use crate::model::common::problem::Result;
use crate::service::Hub;
use crate::service::access::keys;
pub use crate::service::access::keys::{
    Listed, NewKey, account_of, create_restricted, get, list, set_origins,
};
pub use crate::service::key_revocation::{Roll, Rolled, revoke, roll, webhooks_at_risk};
use crate::service::metering::streams;

pub struct Overview {
    /// The secret and publishable keys that work, each kind's current one first.
    pub standard: Vec<Listed>,
    pub restricted: List<Listed>,
    pub revoked: Vec<Listed>,
    pub public_streams: i64,
}

pub async fn overview(hub: &Hub, account_id: &str, paging: &Paging) -> Result<Overview> {
    let keys = keys::overview(hub, account_id, paging).await?;

    Ok(Overview {
        standard: keys.standard,
        restricted: keys.restricted,
        revoked: keys.revoked,
        public_streams: streams::count_public(hub, account_id).await?,
    })
}
