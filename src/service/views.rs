//! How the operator sees an account, a key and an app. Programs read these fields, so none may be renamed.

use serde::Serialize;

use super::Hub;
use super::billing::statements::plan_of;
use crate::model::access::scope::Scopes;
use crate::model::common::time::Time;
use crate::model::identity::membership::AccountWithOwner;

#[derive(Serialize)]
pub(crate) struct AccountView {
    id: String,
    /// Its first owner's.
    email: String,
    name: String,
    plan: String,
    granted_scopes: Scopes,
    disabled: bool,
    created_at: Time,
}

impl AccountView {
    pub fn new(hub: &Hub, AccountWithOwner { account, owner }: AccountWithOwner) -> Self {
        let (plan, _) = plan_of(hub, &account);

        Self {
            plan: plan.to_owned(),
            id: account.id,
            email: owner.email,
            name: account.name,
            granted_scopes: account.granted_scopes,
            disabled: account.disabled,
            created_at: account.created_at,
        }
    }
}
