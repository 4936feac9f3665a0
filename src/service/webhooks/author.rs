//! Who creates or changes a webhook. Its events carry only what they may read, and it ends with them.

use super::Manager;
use crate::model::access::key::KeyStatus;
use crate::model::access::scope::Scope;
use crate::model::common::problem::Result;
use crate::model::identity::actor::{Actor, Who};
use crate::model::webhooks::webhook::Webhook;
use crate::service::Hub;
use crate::service::access::Credential;
use crate::service::access::origin::Root;
use crate::store::Transaction;

#[derive(Clone, Copy)]
pub(crate) enum Author<'a> {
    Credential(&'a Credential),
    /// In the dashboard, where a developer may read everything.
    Member {
        actor: &'a Actor,
        account_id: &'a str,
    },
}

impl<'a> Author<'a> {
    pub(super) fn manager(self) -> Manager<'a> {
        match self {
            Self::Credential(credential) => Manager::of(credential),
            Self::Member { account_id, .. } => Manager::owner(account_id),
        }
    }

    /// Holds the account's lock. A slow request could otherwise plant a webhook after the
    /// revocation that should have ended it.
    pub(super) async fn begin(self, hub: &Hub) -> Result<Transaction> {
        match self {
            Self::Credential(credential) => {
                let (mut tx, _) = hub.begin_for_call(&credential.account_id).await?;
                check_alive(hub, &mut tx, credential).await?;
                Ok(tx)
            }
            Self::Member { actor, account_id } => Ok(hub.begin_as(actor, account_id).await?.0),
        }
    }

    /// Makes them its creator.
    pub(super) fn take_over(self, webhook: &mut Webhook) {
        let credential = match self {
            Self::Credential(credential) => Some(credential),
            Self::Member { .. } => None,
        };
        let may = |scope| credential.is_none_or(|credential| credential.has(scope));
        webhook.reads_streams = may(Scope::StreamsRead);
        webhook.reads_records = may(Scope::ReportsRead);

        // A credential's id is that of a grant if an app acts, and otherwise that of a key.
        let id = credential.map(|credential| credential.id.to_string());
        webhook.app_id = credential.and_then(Credential::app_id).map(str::to_owned);
        (webhook.grant_id, webhook.key_id) = match webhook.app_id {
            Some(_) => (id, None),
            None => (None, id),
        };
    }

    /// Their id and address, if they are a user.
    pub(super) fn user(self) -> Option<(&'a str, &'a str)> {
        match self {
            Self::Member {
                actor:
                    Actor {
                        who: Who::User { id, email, .. },
                        ..
                    },
                ..
            } => Some((id, email)),
            _ => None,
        }
    }
}

async fn check_alive(hub: &Hub, tx: &mut Transaction, creator: &Credential) -> Result<()> {
    match creator.origin().root() {
        Root::Grant(grant) => match tx.live_grant(&creator.id, &grant.jti).await? {
            Some(_) => Ok(()),
            None => Err(problem!(InvalidToken, "error-token-revoked")),
        },
        Root::Key(_) => match tx.key(&creator.account_id, &creator.id).await? {
            Some(key) if key.status(hub.clock.now()) != KeyStatus::Revoked => Ok(()),
            _ => Err(problem!(KeyRevoked, "error-key-revoked")),
        },
    }
}
