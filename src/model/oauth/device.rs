//! The two codes of the device grant (RFC 8628).

use super::openid::Authentication;
use super::permission::{Audience, Permission};
use crate::model::access::scope::Scopes;
use crate::model::common::ids::{AccountId, AppId, UserId};
use crate::model::common::secret::{SecretHash, random_bytes};
use crate::model::common::time::{MINUTE, Time};
use crate::model::named_enum;

pub const DEVICE_CODE_TTL: i64 = 10 * MINUTE;

pub const DEVICE_POLL_INTERVAL: i64 = 5;

pub const DEVICE_GRANT_TYPE: &str = "urn:ietf:params:oauth:grant-type:device_code";

named_enum!(DeviceStatus { Pending = "pending", Allowed = "allowed", Denied = "denied" });

/// A device's request, from its start until the device has fetched its tokens.
#[derive(Clone, Debug)]
pub struct DeviceCode {
    pub hash: SecretHash,
    pub user_code_hash: SecretHash,
    pub app_id: AppId,
    /// Set when somebody allows or denies it.
    pub account_id: Option<AccountId>,
    /// Who answered.
    pub user_id: Option<UserId>,
    pub authentication: Option<Authentication>,
    pub scopes: Scopes,
    pub identity_scopes: Scopes,
    pub audience: Audience,
    pub status: DeviceStatus,
    pub poll_interval: i64,
    pub polled_at: Option<Time>,
    pub expires_at: Time,
}

impl DeviceCode {
    pub fn permission(&self) -> Permission {
        Permission {
            scopes: self.scopes.clone(),
            identity_scopes: self.identity_scopes.clone(),
            audience: self.audience.clone(),
        }
    }
}

/// Consonants only, so that no word appears and no letter passes for a digit (RFC 8628 §6.1).
const USER_CODE_LETTERS: &[u8; 20] = b"BCDFGHJKLMNPQRSTVWXZ";

/// Eight letters, such as `BDWP-HQPK`.
pub fn generate_user_code() -> String {
    let letter = || {
        let index = usize::from_le_bytes(random_bytes()) % USER_CODE_LETTERS.len();
        char::from(USER_CODE_LETTERS[index])
    };
    let half = || std::iter::repeat_with(letter).take(4).collect::<String>();

    format!("{}-{}", half(), half())
}
