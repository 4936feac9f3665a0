//! Who creates or changes a webhook. Its events carry only what they may read, and it ends with them.

use super::Manager;
use crate::model::access::key::KeyStatus;
use crate::model::access::scope::Scope;
use crate::model::common::ids::{AccountId, WebhookId};
use crate::model::common::problem::Result;
use crate::model::common::security_event::EventKind;
use crate::model::identity::actor::Actor;
use crate::model::webhooks::webhook::{Holding, Webhook};
use crate::service::Hub;
use crate::service::access::Credential;
use crate::service::access::origin::Root;
use crate::service::common::security_log;
use crate::store::Transaction;
use crate::store::webhooks::Holder;

#[derive(Clone)]
pub struct Author<'a> {
    pub(super) actor: Actor,
    account_id: &'a AccountId,
    /// `None` in the dashboard, where a developer may read everything.
    credential: Option<&'a Credential>,
}

impl<'a> Author<'a> {
    pub fn credential(actor: Actor, credential: &'a Credential) -> Self {
        Self {
            actor,
            account_id: &credential.account_id,
            credential: Some(credential),
        }
    }

    pub fn member(actor: Actor, account_id: &'a AccountId) -> Self {
        Self {
            actor,
            account_id,
            credential: None,
        }
    }

    pub(super) fn manager(&self) -> Manager<'a> {
        self.credential
            .map_or(Manager::owner(self.account_id), Manager::of)
    }

    /// Holds the account's lock. A slow request could otherwise plant a webhook after the
    /// revocation that should have ended it.
    pub(super) async fn begin(&self, hub: &Hub) -> Result<Transaction> {
        let Some(credential) = self.credential else {
            return Ok(hub.begin_as(&self.actor, self.account_id).await?.0);
        };

        let (mut tx, _) = hub.begin_for_call(self.account_id).await?;
        check_alive(hub, &mut tx, credential).await?;
        Ok(tx)
    }

    /// Makes them its creator.
    pub(super) fn take_over(&self, webhook: &mut Webhook) {
        let credential = self.credential;
        let may = |scope| credential.is_none_or(|credential| credential.has(scope));
        webhook.reads_streams = may(Scope::StreamsRead);
        webhook.reads_records = may(Scope::ReportsRead);

        webhook.app_id = credential.and_then(Credential::app_id).cloned();
        webhook.grant_id = credential.and_then(Credential::grant_id);
        webhook.key_id = credential.and_then(Credential::key_id);
    }

    /// Refuses unless they may read all that the webhook's waiting events carry.
    pub(super) fn check_may_release(&self, webhook: &Webhook) -> Result<()> {
        let Some(credential) = self.credential else {
            return Ok(());
        };

        if webhook.reads_streams {
            credential.require(Scope::StreamsRead.as_str())?;
        }
        if webhook.reads_records {
            credential.require(Scope::ReportsRead.as_str())?;
        }
        Ok(())
    }

    /// Notes that they hold this now. Behind a credential may be any member who holds that.
    pub(super) async fn hold(
        &self,
        tx: &mut Transaction,
        id: &WebhookId,
        holding: Holding,
    ) -> Result<()> {
        let mut holders = Vec::new();

        if let Some((id, email)) = self.actor.user() {
            holders.push(Holder {
                id: id.to_string(),
                email: Some(email.to_owned()),
            });
        }
        if let Some(credential) = self.credential {
            holders = tx.users_behind(&credential.id, credential.app_id()).await?;
            if credential.app_id().is_none() {
                holders.push(Holder {
                    id: credential.id.to_string(),
                    email: None,
                });
            }
        }

        Ok(tx.add_webhook_holders(id, holding, &holders).await?)
    }

    pub(super) async fn record(
        &self,
        hub: &Hub,
        tx: &mut Transaction,
        kind: EventKind,
        detail: &str,
    ) -> Result<()> {
        security_log::record(hub, tx, &self.actor, self.account_id, kind, detail).await
    }
}

async fn check_alive(hub: &Hub, tx: &mut Transaction, creator: &Credential) -> Result<()> {
    match creator.origin().root() {
        Root::Grant(grant) => match tx
            .live_grant(&creator.id.clone().into(), &grant.jti)
            .await?
        {
            Some(_) => Ok(()),
            None => Err(problem!(InvalidToken, "error-token-revoked")),
        },
        Root::Key(_) => match tx
            .key(&creator.account_id, &creator.id.clone().into())
            .await?
        {
            Some(key) if key.status(hub.clock.now()) != KeyStatus::Revoked => Ok(()),
            _ => Err(problem!(KeyRevoked, "error-key-revoked")),
        },
    }
}
