//! What the first release exported from `model::oauth`. Programs may use it; the hub itself does
//! not.

pub use super::app::{App, MAX_APPS};
pub use super::code::{CODE_TTL, check_verifier};
use super::code::{check_challenge_given, parse_challenge};
pub use super::device::{
    DEVICE_CODE_TTL, DEVICE_GRANT_TYPE, DEVICE_POLL_INTERVAL, DeviceStatus, generate_user_code,
};
pub use super::grant::{REFRESH_IDLE_TTL, RefreshToken};
pub use super::parameters::{Parameters, describe};
use crate::model::access::scope::Scopes;
use crate::model::common::ids::new_id;
pub use crate::model::common::names::normal_code;
use crate::model::common::problem::Result;
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;

pub fn check_challenge(challenge: Option<&str>, method: Option<&str>, app: &App) -> Result<()> {
    check_challenge_given(parse_challenge(challenge, method)?, app)
}

/// A grant in its released shape, which does not name the user.
#[derive(Clone, Debug)]
pub struct Grant {
    pub id: String,
    pub app_id: String,
    pub account_id: String,
    pub scopes: Scopes,
    pub generation: i64,
    pub rotated_at: Time,
    pub created_at: Time,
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

    pub fn is_apps_own(&self) -> bool {
        self.expires_at.is_none()
    }

    pub fn has_lapsed(&self, now: Time) -> bool {
        self.expires_at.is_some_and(|time| time <= now)
    }
}

/// An authorization code in its released shape, which does not name the user.
#[derive(Clone, Debug)]
pub struct AuthorizationCode {
    pub hash: SecretHash,
    pub app_id: String,
    pub account_id: String,
    pub scopes: Scopes,
    pub redirect_uri: String,
    pub challenge: Option<String>,
    pub expires_at: Time,
    pub grant_id: Option<String>,
}

/// A device code in its released shape, which does not name the user.
#[derive(Clone, Debug)]
pub struct DeviceCode {
    pub hash: SecretHash,
    pub user_code_hash: SecretHash,
    pub app_id: String,
    pub account_id: Option<String>,
    pub scopes: Scopes,
    pub status: DeviceStatus,
    pub poll_interval: i64,
    pub polled_at: Option<Time>,
    pub expires_at: Time,
}

impl From<super::device::DeviceCode> for DeviceCode {
    fn from(code: super::device::DeviceCode) -> Self {
        Self {
            hash: code.hash,
            user_code_hash: code.user_code_hash,
            app_id: code.app_id,
            account_id: code.account_id,
            scopes: code.scopes,
            status: code.status,
            poll_interval: code.poll_interval,
            polled_at: code.polled_at,
            expires_at: code.expires_at,
        }
    }
}
