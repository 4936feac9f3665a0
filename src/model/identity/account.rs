//! An account owns keys and data.

use crate::model::access::scope::Scopes;
use crate::model::common::ids::AccountId;
use crate::model::common::json::StoredJson;
use crate::model::common::time::Time;

/// A customer of the hub. People belong to it through memberships.
#[derive(Clone, Debug)]
pub struct Account {
    pub id: AccountId,
    /// What the operator's own systems call it.
    pub external_id: Option<String>,
    pub name: String,
    /// `None` is the operator's default plan.
    pub plan: Option<String>,
    /// The operator-defined scopes that it was given. Every account holds the built-in ones.
    pub granted_scopes: Scopes,
    pub disabled: bool,
    pub stream_count: i64,
    pub created_at: Time,
}

impl Account {
    pub fn new(name: &str, now: Time) -> Self {
        Self::with_id(AccountId::generate(), name, now)
    }

    pub fn with_id(id: AccountId, name: &str, now: Time) -> Self {
        Self {
            id,
            external_id: None,
            name: name.to_owned(),
            plan: None,
            granted_scopes: Scopes::default(),
            disabled: false,
            stream_count: 0,
            created_at: now,
        }
    }
}

/// An account with all that the operator knows of it. It may have no members.
pub struct AccountRecord {
    pub account: Account,
    pub metadata: StoredJson,
    /// Of its first owner, if it has any.
    pub email: Option<String>,
    pub email_confirmed: bool,
}
