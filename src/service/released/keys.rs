//! API keys.

use crate::model::access::key::Key;
use crate::model::common::cursor::{List, Paging};
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::security_event::Source;
use crate::service::Hub;
use crate::service::access::keys;
pub use crate::service::access::keys::{Listed, NewKey, account_of, get, list};
use crate::service::key_revocation;
pub use crate::service::key_revocation::{Roll, Rolled, webhooks_at_risk};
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

pub async fn create_restricted(
    hub: &Hub,
    source: Source,
    account_id: &str,
    new: NewKey,
) -> Result<(Key, Secret)> {
    keys::create_restricted(hub, &source.into(), account_id, new).await
}

pub async fn set_origins(
    hub: &Hub,
    source: Source,
    account_id: &str,
    origins: &[String],
) -> Result<Vec<String>> {
    keys::set_origins(hub, &source.into(), account_id, origins).await
}

pub async fn roll(hub: &Hub, source: Source, account_id: &str, roll: Roll<'_>) -> Result<Rolled> {
    key_revocation::roll(hub, &source.into(), account_id, roll).await
}

pub async fn revoke(hub: &Hub, source: Source, account_id: &str, id: &str) -> Result<()> {
    key_revocation::revoke(hub, &source.into(), account_id, id).await
}
