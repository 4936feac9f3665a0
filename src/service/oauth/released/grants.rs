//! An account's connected apps.

use crate::model::access::revocation::Subject;
use crate::model::common::problem::Result;
use crate::model::security_event::Source;
use crate::service::Hub;
use crate::service::oauth::consents;
pub use crate::service::oauth::consents::Connection;

pub async fn connections(hub: &Hub, account_id: &str) -> Result<Vec<Connection>> {
    let apps = consents::connected_apps(hub, account_id).await?;
    Ok(apps.into_iter().map(|app| app.connection).collect())
}

/// Names all of one app's grants for one account in the revocation log.
pub fn connection_id(account_id: &str, app_id: &str) -> String {
    Subject::Connection { account_id, app_id }
        .log_name()
        .into_owned()
}

pub async fn disconnect(hub: &Hub, source: Source, account_id: &str, app_id: &str) -> Result<()> {
    consents::disconnect(hub, &source.into(), account_id, app_id).await
}
