//! A person whom the operator's own site has signed in, and who has no user here.

use super::account::Account;
use super::membership::Role;
use super::session::{Login, Session, SignedIn};
use super::user::User;
use crate::model::common::ids::{AccountId, UserId};
use crate::model::common::language::Language;
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;

pub const PORTAL_LINK: &str = "eh_pl_";
/// Of the token in the cookie. It tells, even afterwards, that the session came from the portal.
pub const PORTAL_SESSION: &str = "eh_ps_";

/// First a link, and then the session that it opened.
#[derive(Clone)]
pub struct PortalVisit {
    pub id: String,
    pub link_hash: SecretHash,
    /// `None` until the link is used.
    pub session_hash: Option<SecretHash>,
    pub account_id: AccountId,
    /// The operator's own id for the person.
    pub external_user: String,
    pub name: String,
    pub role: Role,
    pub language: Option<Language>,
    pub return_url: Option<String>,
    pub expires_at: Time,
    pub admin_key_id: Option<String>,
}

impl PortalVisit {
    /// The visit as the pages of an account take it. Its user is stored nowhere, and has the
    /// visit's id.
    pub fn into_member(self, session_hash: SecretHash, account: Account) -> SignedIn {
        let id = UserId::from(self.id.as_str());
        let login = Login {
            session: Session::plain(session_hash, &id, self.expires_at),
            user: User {
                id,
                ..User::new(self.name.clone(), None)
            },
        };

        SignedIn {
            login,
            account,
            role: self.role,
            // How the person signed in is for the operator's site to decide.
            requires_second_factor: false,
            portal: Some(Box::new(self)),
        }
    }
}
