//! A user may belong to many accounts, with a role in each.

use super::account::Account;
use super::user::User;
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
pub(crate) struct Membership {
    pub account_id: String,
    pub user_id: String,
    pub role: Role,
    pub created_at: Time,
}

pub(crate) struct AccountWithOwner {
    pub account: Account,
    /// Of several owners, the one who joined first.
    pub owner: User,
}
