//! A grant: an app's standing right to act for an account.

use super::app::App;
use crate::model::access::scope::Scopes;
use crate::model::common::ids::new_id;
use crate::model::common::secret::{Secret, SecretHash};
use crate::model::common::time::{DAY, Time};

/// A grant lapses when it has not been refreshed for this long.
pub const REFRESH_IDLE_TTL: i64 = 90 * DAY;

/// One consent. Revoking it deletes the row.
#[derive(Clone, Debug)]
pub struct Grant {
    pub id: String,
    pub app_id: String,
    pub account_id: String,
    pub scopes: Scopes,
    /// Counts rotations; the current refresh token carries the same number.
    pub generation: i64,
    pub rotated_at: Time,
    pub created_at: Time,
    /// `None` for an app's own grant, which has no refresh token to lapse.
    pub expires_at: Option<Time>,
}

impl Grant {
    pub fn new(
        app_id: &str,
        account_id: &str,
        scopes: Scopes,
        now: Time,
        expires_at: Option<Time>,
    ) -> Self {
        Self {
            id: new_id("grant"),
            app_id: app_id.to_owned(),
            account_id: account_id.to_owned(),
            scopes,
            generation: 0,
            rotated_at: now,
            created_at: now,
            expires_at,
        }
    }

    /// One that a person gave. It lapses unless it is refreshed.
    pub(crate) fn consented(app_id: &str, account_id: &str, scopes: Scopes, now: Time) -> Self {
        Self::new(
            app_id,
            account_id,
            scopes,
            now,
            Some(now.plus(REFRESH_IDLE_TTL)),
        )
    }

    /// The one behind an app's `client_credentials` tokens.
    pub(crate) fn apps_own(app: &App, now: Time) -> Self {
        Self::new(&app.id, &app.account_id, Scopes::default(), now, None)
    }

    /// The row that makes `token` this grant's current refresh token.
    pub(crate) fn current_token(&self, token: &Secret) -> RefreshToken {
        RefreshToken {
            hash: token.hash(),
            grant_id: self.id.clone(),
            generation: self.generation,
        }
    }

    /// The one behind `client_credentials`, whose tokens may have any scope that the app's owner holds.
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
    pub grant_id: String,
    pub generation: i64,
}
