//! A grant: an app's standing right to act for an account.

use super::app::App;
use super::openid::Authentication;
use super::permission::{Audience, Permission};
use crate::model::access::scope::Scopes;
use crate::model::common::ids::{AccountId, AppId, GrantId, UserId};
use crate::model::common::secret::{Secret, SecretHash};
use crate::model::common::time::{DAY, Time};

/// A grant lapses when it has not been refreshed for this long.
pub const REFRESH_IDLE_TTL: i64 = 90 * DAY;

/// One consent. Revoking it deletes the row.
#[derive(Clone, Debug)]
pub struct Grant {
    pub id: GrantId,
    pub app_id: AppId,
    pub account_id: AccountId,
    /// Who consented. An app's own grant has nobody.
    pub user_id: Option<UserId>,
    pub authentication: Option<Authentication>,
    pub scopes: Scopes,
    pub identity_scopes: Scopes,
    pub audience: Audience,
    /// The thumbprint of the key that a public app's refresh token is bound to.
    pub dpop_key: Option<String>,
    /// Counts rotations; the current refresh token carries the same number.
    pub generation: i64,
    pub rotated_at: Time,
    pub created_at: Time,
    /// `None` for an app's own grant, which has no refresh token to lapse.
    pub expires_at: Option<Time>,
}

/// The user who answers a request for consent, and the account that they answer for.
#[derive(Clone, Copy)]
pub struct Consenter<'a> {
    pub account_id: &'a AccountId,
    pub user_id: &'a UserId,
    pub authentication: Option<Authentication>,
}

impl Grant {
    /// One that a person gave. It lapses unless it is refreshed.
    pub fn consented(
        app: &App,
        account_id: &AccountId,
        user_id: Option<UserId>,
        permission: Permission,
        now: Time,
    ) -> Self {
        Self {
            id: GrantId::generate(),
            app_id: app.id.clone(),
            account_id: account_id.to_owned(),
            user_id,
            authentication: None,
            scopes: permission.scopes,
            identity_scopes: permission.identity_scopes,
            audience: permission.audience,
            dpop_key: None,
            generation: 0,
            rotated_at: now,
            created_at: now,
            expires_at: Some(now.plus(REFRESH_IDLE_TTL)),
        }
    }

    /// The one behind an app's `client_credentials` tokens.
    pub fn apps_own(app: &App, owner: &AccountId, now: Time) -> Self {
        Self {
            expires_at: None,
            ..Self::consented(app, owner, None, Permission::default(), now)
        }
    }

    pub fn permission(&self) -> Permission {
        Permission {
            scopes: self.scopes.clone(),
            identity_scopes: self.identity_scopes.clone(),
            audience: self.audience.clone(),
        }
    }

    /// The row that makes `token` this grant's current refresh token.
    pub fn current_token(&self, token: &Secret) -> RefreshToken {
        RefreshToken {
            hash: token.hash(),
            grant_id: self.id.clone(),
            generation: self.generation,
        }
    }

    /// Such a grant's tokens may have any scope that the app's owner holds.
    pub fn is_apps_own(&self) -> bool {
        self.expires_at.is_none()
    }

    pub fn has_lapsed(&self, now: Time) -> bool {
        self.expires_at.is_some_and(|time| time <= now)
    }
}

#[derive(Clone, Debug)]
pub struct RefreshToken {
    pub hash: SecretHash,
    pub grant_id: GrantId,
    pub generation: i64,
}
