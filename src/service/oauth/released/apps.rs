//! OAuth apps.

use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::common::security_event::Source;
use crate::model::oauth::app::{App, ClientType};
use crate::service::Hub;
use crate::service::oauth::registration;
pub use crate::service::oauth::registration::{
    AppSettings, delete, get, list, roll_secret, update,
};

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
    let registered = registration::create(hub, source, account_id, settings, client_type).await?;

    Ok((registered.app, registered.secret))
}
