//! Authorization codes, and PKCE (RFC 7636), which ties one to the app that asked for it.

use super::app::App;
use crate::model::access::scope::Scopes;
use crate::model::common::problem::Result;
use crate::model::common::secret::{SecretHash, same_bytes};
use crate::model::common::time::{MINUTE, Time};
use data_encoding::BASE64URL_NOPAD;

pub const CODE_TTL: i64 = MINUTE;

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
