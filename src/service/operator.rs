//! The operator's POSTs. Each stores its reply in the transaction that does the work, so that a
//! repeat with the same `Idempotency-Key` does nothing more.

use schemars::JsonSchema;
use serde::Serialize;

use super::Hub;
use super::key_revocation::{self, Roll};
use super::views::{AccountView, KeyView};
use crate::model::common::ids::AccountId;
use crate::model::common::language::Language;
use crate::model::common::problem::{Code, Result};
use crate::model::common::time::Time;
use crate::model::identity::account::Account;
use crate::model::identity::actor::Actor;
use crate::model::identity::membership::Role;
use crate::service::access::idempotency::{Idempotency, Reply};
use crate::service::access::key_settings::KeySettings;
use crate::service::access::{keys, revocation};
use crate::service::identity::invitations;
use crate::service::identity::managed_accounts::{self, NewAccount};
use crate::service::identity::portal::{self, NewPortalSession};
use crate::store::Transaction;

/// One request by the operator.
pub struct Call<'a> {
    pub hub: &'a Hub,
    pub actor: &'a Actor,
    pub idempotency: Idempotency,
}

#[derive(Serialize, JsonSchema)]
pub struct CreatedAccount {
    #[serde(flatten)]
    account: AccountView,
    /// Shown only this once.
    secret_key: String,
    /// `null` with `METER_API=off`.
    publishable_key: Option<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct CreatedInvitation {
    email: String,
    role: Role,
    /// It works once. Give it only to the address's owner.
    url: String,
    expires_at: Time,
}

enum Begun {
    Repeat(Reply),
    /// With the account's lock.
    First(Box<(Transaction, Account)>),
}

impl Call<'_> {
    async fn begin(&self, account_id: &AccountId) -> Result<Begun> {
        let (mut tx, account) = self.hub.begin_for(account_id).await?;

        match self.idempotency.earlier(self.hub, &mut tx).await? {
            Some(reply) => reply.map(Begun::Repeat),
            None => Ok(Begun::First(Box::new((tx, account)))),
        }
    }

    async fn commit(&self, tx: Transaction, created: &impl Serialize) -> Result<Reply> {
        self.idempotency
            .commit(self.hub, tx, Reply::new(true, created))
            .await
    }

    pub async fn create_account(&self, new: NewAccount) -> Result<Reply> {
        let hub = self.hub;
        let mut tx = hub.store.begin().await?;
        if let Some(reply) = self.idempotency.earlier(hub, &mut tx).await? {
            return reply;
        }

        let created = match managed_accounts::add(hub, &mut tx, self.actor, new).await {
            Ok(created) => created,
            // There is no lock to wait for, so this very request may have taken the external id.
            Err(problem) if problem.code == Code::Conflict => {
                return self
                    .idempotency
                    .earlier(hub, &mut tx)
                    .await?
                    .unwrap_or(Err(problem));
            }
            Err(problem) => return Err(problem),
        };

        let reply = CreatedAccount {
            account: AccountView::new(hub, created.record),
            secret_key: created.secret_key.expose().to_owned(),
            publishable_key: created.publishable_key.map(|key| key.expose().to_owned()),
        };
        self.commit(tx, &reply).await
    }

    pub async fn create_key(
        &self,
        account_id: &AccountId,
        settings: &KeySettings,
    ) -> Result<Reply> {
        let (mut tx, account) = match self.begin(account_id).await? {
            Begun::First(locked) => *locked,
            Begun::Repeat(reply) => return Ok(reply),
        };

        let (key, secret) =
            keys::add_restricted(self.hub, &mut tx, self.actor, &account, settings).await?;
        self.commit(tx, &KeyView::with_secret(key, &secret)).await
    }

    pub async fn roll_key(&self, account_id: &AccountId, roll: Roll<'_>) -> Result<Reply> {
        let (mut tx, _) = match self.begin(account_id).await? {
            Begun::First(locked) => *locked,
            Begun::Repeat(reply) => {
                // The first request may still be waiting.
                revocation::outwait_caches().await;
                return Ok(reply);
            }
        };

        let (rolled, replaced) = match key_revocation::roll_within(
            self.hub, &mut tx, self.actor, account_id, roll,
        )
        .await
        {
            Ok(done) => done,
            Err(problem) => return Err(key_revocation::refuse(tx, problem).await),
        };

        let reply = Reply::new(false, &KeyView::with_secret(rolled.key, &rolled.secret));
        self.idempotency.remember(self.hub, &mut tx, &reply).await?;
        key_revocation::commit(tx, &replaced).await?;
        Ok(reply)
    }

    pub async fn create_portal_session(
        &self,
        account_id: &AccountId,
        new: NewPortalSession,
    ) -> Result<Reply> {
        let (mut tx, account) = match self.begin(account_id).await? {
            Begun::First(locked) => *locked,
            Begun::Repeat(reply) => return Ok(reply),
        };

        // It may be a customer's only way to revoke a key.
        tx.use_reserve();
        let created = portal::add_link(self.hub, &mut tx, self.actor, &account, new).await?;
        self.commit(tx, &created).await
    }

    pub async fn invite(
        &self,
        account_id: &AccountId,
        email: &str,
        role: Role,
        language: Language,
    ) -> Result<Reply> {
        let (mut tx, account) = match self.begin(account_id).await? {
            Begun::First(locked) => *locked,
            Begun::Repeat(reply) => return Ok(reply),
        };

        let issued =
            invitations::issue(self.hub, &mut tx, self.actor, account, email, role).await?;
        let created = CreatedInvitation {
            email: issued.invitation.email.clone(),
            role,
            url: issued.link.expose().to_owned(),
            expires_at: issued.invitation.expires_at,
        };

        let reply = self.commit(tx, &created).await?;
        issued.mail(self.hub, language);
        Ok(reply)
    }
}
