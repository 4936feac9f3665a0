//! Beginning a transaction that holds an account's lock. Every change to an account starts with
//! one.

use crate::model::common::ids::AccountId;
use crate::model::common::problem::Result;
use crate::model::identity::account::Account;
use crate::model::identity::actor::{Actor, Who};
use crate::service::Hub;
use crate::store::Transaction;

impl Hub {
    /// For a change by a member of the account, or by the operator.
    pub async fn begin_for(&self, account_id: &AccountId) -> Result<(Transaction, Account)> {
        let tx = self.store.begin_urgently_at(account_id).await?;
        lock_account(tx, account_id).await
    }

    /// Locks the account, and refuses a member who has lost their role, or their portal session, since their request began.
    pub async fn begin_as(
        &self,
        actor: &Actor,
        account_id: &AccountId,
    ) -> Result<(Transaction, Account)> {
        let (mut tx, account) = self.begin_for(account_id).await?;

        if let Who::User {
            id,
            role: Some(role),
            ..
        } = &actor.who
            && tx.role_in(account_id, id).await? < Some(*role)
        {
            return Err(problem!(Forbidden, "error-role"));
        }
        if let Who::Portal(visit) = &actor.who
            && !tx.has_portal_visit(&visit.id, self.clock.now()).await?
        {
            return Err(problem!(Forbidden, "error-form-expired"));
        }

        Ok((tx, account))
    }

    /// For an API call. These give way, so that a flood from a leaked key cannot hold up its own
    /// roll.
    pub async fn begin_for_call(&self, account_id: &AccountId) -> Result<(Transaction, Account)> {
        let tx = self.store.begin_at(account_id).await?;
        lock_account(tx, account_id).await
    }
}

async fn lock_account(
    mut tx: Transaction,
    account_id: &AccountId,
) -> Result<(Transaction, Account)> {
    match tx.lock_account(account_id).await? {
        Some(account) => Ok((tx, account)),
        None => Err(problem!(NotFound, "error-no-account")),
    }
}
