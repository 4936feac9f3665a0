//! An offer to one address to join an account.

use super::account::Account;
use super::membership::Role;
use crate::model::common::ids::{AccountId, UserId};
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;

pub const INVITATION_TOKEN: &str = "eh_iv_";

#[derive(Clone, Debug)]
pub struct Invitation {
    pub id: String,
    pub account_id: AccountId,
    pub email: String,
    pub email_key: String,
    pub role: Role,
    /// Of the link that whoever invited was shown.
    pub shown_hash: SecretHash,
    /// Of the link that was only mailed.
    pub mailed_hash: SecretHash,
    /// `None` for the operator.
    pub invited_by: Option<UserId>,
    pub admin_key_id: Option<String>,
    pub expires_at: Time,
}

/// An invitation as one of its links found it.
pub struct Followed {
    pub invitation: Invitation,
    pub account: Account,
    /// It was the mailed link, which only the owner of the address can have.
    pub proves_address: bool,
}
