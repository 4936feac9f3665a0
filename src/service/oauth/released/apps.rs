//! OAuth apps.

use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::oauth::app::{App, AppPolicy, ClientType};
use crate::model::security_event::Source;
use crate::service::Hub;
use crate::service::common::reveals::Slot;
use crate::service::oauth::client_secrets::{self, Roll};
use crate::service::oauth::registration;
pub use crate::service::oauth::registration::AppSettings;

pub async fn get(hub: &Hub, account_id: &str, id: &str) -> Result<App> {
    Ok(registration::get(hub, account_id, id).await?.app)
}

pub async fn list(hub: &Hub, account_id: &str) -> Result<Vec<App>> {
    let records = registration::list(hub, account_id).await?;
    Ok(records.into_iter().map(|record| record.app).collect())
}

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
    let registered = registration::create(
        hub,
        &source.into(),
        account_id,
        settings,
        AppPolicy::default(),
        client_type,
    )
    .await?;

    Ok((registered.app, registered.secret))
}

pub async fn update(
    hub: &Hub,
    source: Source,
    account_id: &str,
    id: &str,
    settings: &AppSettings,
) -> Result<()> {
    registration::update(hub, &source.into(), account_id, id, settings, None).await
}

pub async fn roll_secret(
    hub: &Hub,
    source: Source,
    account_id: &str,
    id: &str,
    version: &str,
    reveal: Slot<'_>,
) -> Result<()> {
    let roll = Roll {
        version,
        overlap: 0,
        reveal: Some(reveal),
    };
    client_secrets::roll(hub, &source.into(), account_id, id, roll).await?;

    Ok(())
}

pub async fn delete(hub: &Hub, source: Source, account_id: &str, id: &str) -> Result<()> {
    registration::delete(hub, &source.into(), account_id, id).await
}
