//! OAuth apps.

use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::oauth::app::{App, ClientType};
use crate::model::security_event::Source;
use crate::service::Hub;
use crate::service::common::reveals::Slot;
use crate::service::oauth::registration;
pub use crate::service::oauth::registration::{AppSettings, get, list};

pub async fn create(
    hub: &Hub,
    source: Source,
    account_id: &str,
    settings: &AppSettings,
    public: bool,
) -> Result<(App, Option<Secret>)> {
    let client_type = if public {
        ClientType::Public
    } else {
        ClientType::Confidential
    };
    let registered =
        registration::create(hub, &source.into(), account_id, settings, client_type).await?;

    Ok((registered.app, registered.secret))
}

pub async fn update(
    hub: &Hub,
    source: Source,
    account_id: &str,
    id: &str,
    settings: &AppSettings,
) -> Result<()> {
    registration::update(hub, &source.into(), account_id, id, settings).await
}

pub async fn roll_secret(
    hub: &Hub,
    source: Source,
    account_id: &str,
    id: &str,
    version: &str,
    reveal: Slot<'_>,
) -> Result<()> {
    registration::roll_secret(hub, &source.into(), account_id, id, version, reveal).await
}

pub async fn delete(hub: &Hub, source: Source, account_id: &str, id: &str) -> Result<()> {
    registration::delete(hub, &source.into(), account_id, id).await
}
