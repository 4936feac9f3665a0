//! A user may belong to many accounts, with a role in each.

use super::account::Account;
use crate::model::access::scope::Scopes;
use crate::model::common::ids::{AccountId, UserId};
use crate::model::common::problem::Result;
use crate::model::common::time::Time;
use crate::model::named_enum;

named_enum!(
    /// In rising order: each may do all that the one before it may.
    #[derive(PartialOrd, Ord)]
    Role {
        /// Sees the account's data.
        Viewer = "viewer",
        /// Also manages keys, apps, webhooks and streams.
        Developer = "developer",
        /// Also manages the account itself.
        Owner = "owner",
    }
);

#[derive(Clone, Debug)]
pub struct Membership {
    pub account_id: AccountId,
    pub user_id: UserId,
    pub role: Role,
    pub created_at: Time,
}

/// An account as one of its members sees it.
pub struct Place {
    pub account: Account,
    pub role: Role,
    pub requires_second_factor: bool,
}

impl Role {
    /// A viewer may let an app read, and no more.
    pub fn check_may_grant(self, scopes: &Scopes) -> Result<()> {
        match scopes.iter().find(|scope| !scope.ends_with(":read")) {
            Some(scope) if self == Self::Viewer => {
                Err(problem!(Forbidden, "error-role-scope", scope = scope))
            }
            _ => Ok(()),
        }
    }
}

/// A user as their account's team sees them.
pub struct TeamMember {
    pub user_id: UserId,
    pub email: String,
    pub email_confirmed: bool,
    pub role: Role,
    pub joined_at: Time,
    pub has_second_factor: bool,
}

/// A secret, or a webhook made with one, and the address of the person who was shown it.
pub struct Shown<T> {
    pub item: T,
    pub email: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SecondFactorRule {
    Optional,
    Required,
}
