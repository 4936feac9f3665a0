//! Apps, and the grants and codes that accounts give them.

pub(crate) mod redirect;

use data_encoding::BASE64URL_NOPAD;

use crate::model::access::scope::Scopes;
use crate::model::common::language::Language;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::{SecretHash, random_bytes, same_bytes};
use crate::model::common::time::{DAY, MINUTE, Time};
use crate::model::named_enum;

pub const MAX_APPS: usize = 100;
pub const CODE_TTL: i64 = MINUTE;
pub const REFRESH_IDLE_TTL: i64 = 90 * DAY;
pub const DEVICE_CODE_TTL: i64 = 10 * MINUTE;
pub const DEVICE_POLL_INTERVAL: i64 = 5;
pub const DEVICE_GRANT_TYPE: &str = "urn:ietf:params:oauth:grant-type:device_code";

#[derive(Clone, Debug, Default)]
pub struct App {
    /// The `client_id`.
    pub id: String,
    pub account_id: String,
    pub name: String,
    pub redirect_uris: Vec<String>,
    /// A public app has none.
    pub secret_hash: Option<SecretHash>,
    pub secret_last_four: String,
    pub rotate_refresh: bool,
    pub allow_device: bool,
    pub made_by_operator: bool,
    /// What `client_credentials` tokens name as their grant, while that grant type is allowed.
    pub own_grant_id: Option<String>,
    pub created_at: Time,
}

impl App {
    pub fn is_public(&self) -> bool {
        self.secret_hash.is_none()
    }

    /// Changes with the secret and says nothing about it.
    pub fn secret_version(&self) -> String {
        self.secret_hash
            .map(|hash| SecretHash::of(hash.as_bytes()).to_hex())
            .unwrap_or_default()
    }

    pub fn rotates_refresh(&self) -> bool {
        self.is_public() || self.rotate_refresh
    }
}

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
        let (id, app_id, account_id) = (
            crate::model::common::ids::new_id("grant"),
            app_id.to_owned(),
            account_id.to_owned(),
        );
        Self {
            id,
            app_id,
            account_id,
            scopes,
            generation: 0,
            rotated_at: now,
            created_at: now,
            expires_at,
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

#[derive(Clone, Debug)]
pub struct AuthorizationCode {
    pub hash: SecretHash,
    pub app_id: String,
    pub account_id: String,
    pub scopes: Scopes,
    pub redirect_uri: String,
    pub challenge: Option<String>,
    pub expires_at: Time,
    /// Set by the first exchange, so that a replay knows what to revoke.
    pub grant_id: Option<String>,
}

named_enum!(DeviceStatus { Pending = "pending", Allowed = "allowed", Denied = "denied" });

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

/// Consonants only, so that no word appears and no letter passes for a digit (RFC 8628 §6.1).
const USER_CODE_LETTERS: &[u8; 20] = b"BCDFGHJKLMNPQRSTVWXZ";

pub fn generate_user_code() -> String {
    let letter = || {
        char::from(
            USER_CODE_LETTERS[usize::from_le_bytes(random_bytes()) % USER_CODE_LETTERS.len()],
        )
    };
    (0..9)
        .map(|index| if index == 4 { '-' } else { letter() })
        .collect()
}

/// A code as it is compared, however a person spaced or cased it.
pub fn normal_code(typed: &str) -> String {
    typed
        .chars()
        .filter(char::is_ascii_alphanumeric)
        .map(|character| character.to_ascii_uppercase())
        .collect()
}

pub fn check_challenge(challenge: Option<&str>, method: Option<&str>, app: &App) -> Result<()> {
    match (challenge, method) {
        (None, None) if !app.is_public() => Ok(()),
        (None, _) => Err(invalid!("code_challenge", "error-pkce-required")),
        (Some(challenge), Some("S256")) => match BASE64URL_NOPAD.decode(challenge.as_bytes()) {
            Ok(digest) if digest.len() == 32 => Ok(()),
            _ => Err(invalid!("code_challenge", "error-pkce-challenge")),
        },
        (Some(_), _) => Err(invalid!("code_challenge_method", "error-pkce-method")),
    }
}

/// A verifier without a challenge fails too: that is the downgrade of RFC 9700 §4.8.
pub fn check_verifier(challenge: Option<&str>, verifier: Option<&str>) -> Result<()> {
    let passes = match (challenge, verifier) {
        (None, None) => true,
        (Some(challenge), Some(verifier)) => {
            (43..=128).contains(&verifier.len())
                && verifier
                    .bytes()
                    .all(|byte| byte.is_ascii_alphanumeric() || b"-._~".contains(&byte))
                && same_bytes(
                    BASE64URL_NOPAD
                        .encode(SecretHash::of(verifier).as_bytes())
                        .as_bytes(),
                    challenge.as_bytes(),
                )
        }
        _ => false,
    };
    if passes {
        Ok(())
    } else {
        Err(problem!(InvalidGrant, "error-pkce-verifier"))
    }
}

/// A query or form as RFC 6749 §3.1 reads it: an empty value is no value, and no name may repeat.
pub struct Parameters(Vec<(String, String)>);

impl Parameters {
    pub fn parse(encoded: &[u8]) -> Self {
        let decode = |pair: &[u8]| match str::from_utf8(pair) {
            // A token is long and has no escapes, and decoding it byte by byte would cost more than checking it.
            Ok(plain) if !pair.contains(&b'%') && !pair.contains(&b'+') => plain
                .split_once('=')
                .map(|(name, value)| (name.to_owned(), value.to_owned())),
            _ => form_urlencoded::parse(pair).into_owned().next(),
        };
        Self(
            encoded
                .split(|byte| *byte == b'&')
                .filter_map(decode)
                .filter(|(_, value)| !value.is_empty())
                .collect(),
        )
    }

    pub fn get(&self, name: &str) -> Result<Option<&str>> {
        let mut values = self
            .0
            .iter()
            .filter(|(key, _)| key == name)
            .map(|(_, value)| value.as_str());
        let first = values.next();
        if values.next().is_some() {
            Err(invalid!(name, "error-repeated"))
        } else {
            Ok(first)
        }
    }

    pub fn required(&self, name: &str) -> Result<&str> {
        self.get(name)?
            .ok_or_else(|| invalid!(name, "error-required"))
    }

    /// RFC 8707's `resource` may repeat, and is ignored like any other unknown parameter.
    pub fn check_none_repeated(&self) -> Result<()> {
        let mut seen = std::collections::HashSet::new();
        let repeated = self
            .0
            .iter()
            .find(|(name, _)| !seen.insert(name) && name != "resource");
        repeated.map_or(Ok(()), |(name, _)| Err(invalid!(name, "error-repeated")))
    }
}

/// An `error_description`. RFC 6749 allows only printable ASCII without quotes or backslashes, so it is English.
pub fn describe(problem: &Problem) -> String {
    let allowed =
        |character: char| matches!(character, ' '..='~') && !matches!(character, '"' | '\\');
    problem
        .text
        .render(Language::English)
        .chars()
        .map(|character| if allowed(character) { character } else { '?' })
        .collect()
}
