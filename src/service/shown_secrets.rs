//! What a member knows that goes on working when they have left. It spans keys, apps and webhooks.

use crate::model::access::key::Key;
use crate::model::common::ids::{AccountId, UserId};
use crate::model::common::problem::Result;
use crate::model::identity::membership::Shown;
use crate::model::oauth::holders::HeldEntrance;
use crate::model::webhooks::webhook::Webhook;
use crate::service::Hub;

#[derive(Default)]
pub struct ShownSecrets {
    pub keys: Vec<Shown<Key>>,
    pub apps: Vec<HeldEntrance>,
    /// Those whose address they chose or whose secret they saw, with a key or an app of theirs too.
    pub webhooks: Vec<Shown<Webhook>>,
}

impl ShownSecrets {
    /// One user's, or with `None` those of everybody who has left or is now a viewer.
    pub async fn find(hub: &Hub, account_id: &AccountId, user_id: Option<&UserId>) -> Result<Self> {
        let mut reader = hub.store.read();
        let now = hub.clock.now();

        Ok(Self {
            keys: reader.shown_keys(account_id, user_id, now).await?,
            apps: reader.held_entrances(account_id, user_id, now).await?,
            webhooks: reader.held_webhooks(account_id, user_id, now).await?,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.keys.is_empty() && self.apps.is_empty() && self.webhooks.is_empty()
    }
}
