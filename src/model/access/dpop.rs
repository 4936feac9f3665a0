//! DPoP proofs (RFC 9449 §4.3): that the sender of this very request holds a key.

use data_encoding::BASE64URL_NOPAD;
use serde::Deserialize;
use url::{Position, Url};

use super::jose::{Jws, NumericDate, PublicKey};
use crate::model::common::problem::Result;
use crate::model::common::secret::SecretHash;
use crate::model::common::time::{MINUTE, Time};

/// How far a proof's time may be from the hub's, either way.
pub const WINDOW: i64 = MINUTE;

/// A proof, and the request that it came with.
pub struct Proof<'a> {
    pub jwt: &'a str,
    pub method: &'a str,
    /// The public address, without the query.
    pub url: String,
}

#[derive(Deserialize)]
struct Claims {
    jti: String,
    htm: String,
    htu: String,
    iat: NumericDate,
    ath: Option<String>,
}

/// An access token, and the thumbprint of the key that it is bound to.
#[derive(Clone, Copy)]
pub struct BoundToken<'a> {
    pub token: &'a str,
    pub key: &'a str,
}

pub struct Proved {
    /// Its thumbprint.
    pub key: String,
    /// Of the key and the `jti`, so that nobody can use up another's.
    pub id: SecretHash,
}

impl Proof<'_> {
    /// All but whether it has been seen before. The signature comes last, since it costs the most.
    pub fn verify(&self, bound: Option<BoundToken>, now: Time) -> Result<Proved> {
        let malformed = || problem!(InvalidDpopProof, "error-dpop-malformed");
        let jws: Jws<Claims> = Jws::parse(self.jwt).ok_or_else(malformed)?;
        let claims = &jws.claims;
        if jws.header.typ.as_deref() != Some("dpop+jwt") || claims.jti.is_empty() {
            return Err(malformed());
        }

        let unusable = || problem!(InvalidDpopProof, "error-dpop-key");
        let key = jws
            .header
            .jwk
            .as_ref()
            .and_then(PublicKey::from_jwk)
            .ok_or_else(unusable)?;
        let thumbprint = key.thumbprint().ok_or_else(unusable)?;

        if claims.htm != self.method || !is_same_address(&claims.htu, &self.url) {
            return Err(problem!(
                InvalidDpopProof,
                "error-dpop-request",
                method = self.method,
                url = self.url.as_str()
            ));
        }
        if claims.iat.0.abs_diff(now.seconds()) > WINDOW.unsigned_abs() {
            return Err(problem!(InvalidDpopProof, "error-dpop-time", max = WINDOW));
        }
        if let Some(bound) = bound {
            bound.check(&thumbprint, claims.ath.as_deref())?;
        }
        if !jws.is_signed_by(&key) {
            return Err(problem!(InvalidDpopProof, "error-dpop-signature"));
        }

        Ok(Proved {
            id: SecretHash::of(format!("{thumbprint} {}", claims.jti)),
            key: thumbprint,
        })
    }
}

impl BoundToken<'_> {
    fn check(self, thumbprint: &str, token_hash: Option<&str>) -> Result<()> {
        if thumbprint != self.key {
            return Err(problem!(InvalidToken, "error-dpop-other-key"));
        }

        let expected = BASE64URL_NOPAD.encode(SecretHash::of(self.token).as_bytes());
        if token_hash != Some(&expected) {
            return Err(problem!(InvalidDpopProof, "error-dpop-token-hash"));
        }

        Ok(())
    }
}

/// In their normal spelling, and up to the end of the path.
fn is_same_address(claimed: &str, actual: &str) -> bool {
    match (Url::parse(claimed), Url::parse(actual)) {
        (Ok(claimed), Ok(actual)) => {
            claimed[..Position::AfterPath] == actual[..Position::AfterPath]
        }
        _ => false,
    }
}
