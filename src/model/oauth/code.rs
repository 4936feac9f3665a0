//! Authorization codes, and PKCE (RFC 7636), which ties one to the app that asked for it.

use super::app::App;
use super::openid::Authentication;
use super::permission::{Audience, Permission};
use crate::model::access::scope::Scopes;
use crate::model::common::ids::{AccountId, AppId, GrantId, UserId};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::{SecretHash, same_bytes};
use crate::model::common::time::{MINUTE, Time};
use data_encoding::BASE64URL_NOPAD;

pub const CODE_TTL: i64 = MINUTE;

/// A consent on its way to the app, which exchanges it for a grant.
#[derive(Clone, Debug)]
pub struct AuthorizationCode {
    pub hash: SecretHash,
    pub app_id: AppId,
    pub account_id: AccountId,
    /// Who consented.
    pub user_id: Option<UserId>,
    pub authentication: Option<Authentication>,
    pub scopes: Scopes,
    pub identity_scopes: Scopes,
    pub audience: Audience,
    pub redirect_uri: String,
    /// The request named it, so the exchange must too (RFC 6749 §4.1.3).
    pub redirect_uri_named: bool,
    /// The PKCE challenge, which the exchange must answer.
    pub challenge: Option<String>,
    /// For the ID token.
    pub nonce: Option<String>,
    /// The thumbprint of the key that the exchange must prove.
    pub dpop_key: Option<String>,
    pub expires_at: Time,
    /// Set by the first exchange, so that a replay knows what to revoke.
    pub grant_id: Option<GrantId>,
}

impl AuthorizationCode {
    pub fn permission(&self) -> Permission {
        Permission {
            scopes: self.scopes.clone(),
            identity_scopes: self.identity_scopes.clone(),
            audience: self.audience.clone(),
        }
    }
}

/// The challenge, if there is one. Only S256 is accepted.
pub fn parse_challenge<'a>(
    challenge: Option<&'a str>,
    method: Option<&str>,
) -> Result<Option<&'a str>> {
    match (challenge, method) {
        (None, None) => Ok(None),
        (None, Some(_)) => Err(challenge_required()),
        (Some(challenge), Some("S256")) if is_digest(challenge) => Ok(Some(challenge)),
        (Some(_), Some("S256")) => Err(invalid!("code_challenge", "error-pkce-challenge")),
        (Some(_), _) => Err(invalid!("code_challenge_method", "error-pkce-method")),
    }
}

/// Whether it is a SHA-256 digest in base64url.
pub(super) fn is_digest(text: &str) -> bool {
    const SHA256_BYTES: usize = 32;

    BASE64URL_NOPAD
        .decode(text.as_bytes())
        .is_ok_and(|digest| digest.len() == SHA256_BYTES)
}

/// A public app has no secret, so nothing but PKCE ties a code to it.
pub fn check_challenge_given(challenge: Option<&str>, app: &App) -> Result<()> {
    // Anybody can get a secret by registering, so such an app is no better known than a public one.
    if (app.is_public() || app.is_self_registered()) && challenge.is_none() {
        return Err(challenge_required());
    }

    Ok(())
}

fn challenge_required() -> Problem {
    invalid!("code_challenge", "error-pkce-required")
}

/// A verifier without a challenge fails too: that is the downgrade of RFC 9700 §4.8.
pub fn check_verifier(challenge: Option<&str>, verifier: Option<&str>) -> Result<()> {
    match (challenge, verifier) {
        (None, None) => Ok(()),
        (Some(challenge), Some(verifier)) if answers(challenge, verifier) => Ok(()),
        _ => Err(problem!(InvalidGrant, "error-pkce-verifier")),
    }
}

/// RFC 7636 §4.1 gives a verifier's length and alphabet, and §4.6 the comparison.
fn answers(challenge: &str, verifier: &str) -> bool {
    let is_unreserved = |byte: u8| byte.is_ascii_alphanumeric() || b"-._~".contains(&byte);
    if !(43..=128).contains(&verifier.len()) || !verifier.bytes().all(is_unreserved) {
        return false;
    }

    let digest = BASE64URL_NOPAD.encode(SecretHash::of(verifier).as_bytes());
    same_bytes(digest.as_bytes(), challenge.as_bytes())
}
