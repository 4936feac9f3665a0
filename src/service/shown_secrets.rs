//! What a member knows that goes on working when they have left. It spans keys, apps and webhooks.

use crate::model::access::key::Key;
use crate::model::common::problem::Result;
use crate::model::identity::membership::Shown;
use crate::model::oauth::app::App;
use crate::model::webhooks::webhook::Webhook;
use crate::service::Hub;

#[derive(Default)]
pub(crate) struct ShownSecrets {
    pub keys: Vec<Shown<Key>>,
    pub apps: Vec<Shown<App>>,
    /// Those that were made with one of their secrets.
    pub webhooks: Vec<Shown<Webhook>>,
}

impl ShownSecrets {
    /// One user's, or with `None` those of everybody who has left or is now a viewer.
    pub async fn find(hub: &Hub, account_id: &str, user_id: Option<&str>) -> Result<Self> {
        let mut reader = hub.store.read();

        Ok(Self {
            keys: reader
                .shown_keys(account_id, user_id, hub.clock.now())
                .await?,
            apps: reader.shown_apps(account_id, user_id).await?,
            webhooks: reader.shown_webhooks(account_id, user_id).await?,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.keys.is_empty() && self.apps.is_empty() && self.webhooks.is_empty()
    }
}
