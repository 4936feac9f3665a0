//! Other people's keys, and the JWTs that they sign. Only public-key signatures exist here.

use data_encoding::BASE64URL_NOPAD as BASE64URL;
use jsonwebtoken::jwk::{Jwk, ThumbprintHash};
use jsonwebtoken::{Algorithm, DecodingKey};
use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// `Ed25519` is the newer name of `EdDSA` on that curve (RFC 9864).
pub const ALGORITHMS: [&str; 10] = [
    "ES256", "ES384", "RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "EdDSA", "Ed25519",
];
const MAX_JWT_BYTES: usize = 8 << 10;
const MAX_KID_BYTES: usize = 200;

/// A JWK, cut down to what verifying takes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PublicKey {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub kid: Option<String>,
    #[serde(flatten)]
    numbers: Numbers,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kty")]
enum Numbers {
    #[serde(rename = "EC")]
    Elliptic { crv: String, x: String, y: String },
    #[serde(rename = "OKP")]
    Edwards { crv: String, x: String },
    #[serde(rename = "RSA")]
    Rsa { n: String, e: String },
}

/// Whether the JWK holds a private or a shared key.
pub fn is_private(jwk: &Value) -> bool {
    ["d", "p", "q", "k"]
        .iter()
        .any(|member| jwk.get(member).is_some())
}

impl PublicKey {
    /// `None` unless it is a public signing key of a kind and a size that the hub takes.
    pub fn from_jwk(jwk: &Value) -> Option<Self> {
        if is_private(jwk) || jwk.get("use").is_some_and(|purpose| purpose != "sig") {
            return None;
        }
        let key = Self::deserialize(jwk).ok()?;

        let length = |number: &str| {
            BASE64URL
                .decode(number.as_bytes())
                .map_or(0, |bytes| bytes.len())
        };
        let is_usable = match &key.numbers {
            Numbers::Elliptic { crv, x, y } => matches!(
                (crv.as_str(), length(x), length(y)),
                ("P-256", 32, 32) | ("P-384", 48, 48)
            ),
            Numbers::Edwards { crv, x } => crv == "Ed25519" && length(x) == 32,
            // 2048 to 4096 bits. The upper bounds limit what one signature can cost.
            Numbers::Rsa { n, e } => {
                (256..=512).contains(&length(n)) && (1..=4).contains(&length(e))
            }
        };
        let has_short_id = key
            .kid
            .as_ref()
            .is_none_or(|kid| kid.len() <= MAX_KID_BYTES);

        (is_usable && has_short_id).then_some(key)
    }

    fn as_jwk(&self) -> Option<Jwk> {
        serde_json::from_value(serde_json::to_value(&self.numbers).ok()?).ok()
    }

    /// RFC 7638, with SHA-256.
    pub fn thumbprint(&self) -> Option<String> {
        self.as_jwk()?.thumbprint(ThumbprintHash::SHA256).ok()
    }
}

#[derive(Deserialize)]
pub struct Header {
    alg: String,
    pub typ: Option<String>,
    pub kid: Option<String>,
    pub jwk: Option<Value>,
    crit: Option<IgnoredAny>,
}

/// A JWT whose signature has not been checked. Nothing in it may be believed until it is.
pub struct Jws<'a, C> {
    pub header: Header,
    pub claims: C,
    algorithm: Algorithm,
    signed: &'a str,
    signature: &'a str,
}

impl<'a, C: DeserializeOwned> Jws<'a, C> {
    /// `None` also for an algorithm that is not listed, and for any critical extension.
    pub fn parse(token: &'a str) -> Option<Self> {
        if token.len() > MAX_JWT_BYTES {
            return None;
        }

        let (signed, signature) = token.rsplit_once('.')?;
        let (header, claims) = signed.split_once('.')?;
        let header: Header = super::jwt::decode_part(header)?;
        if header.crit.is_some() || !ALGORITHMS.contains(&header.alg.as_str()) {
            return None;
        }

        let algorithm = match header.alg.as_str() {
            "Ed25519" => Algorithm::EdDSA,
            name => name.parse().ok()?,
        };
        Some(Self {
            header,
            claims: super::jwt::decode_part(claims)?,
            algorithm,
            signed,
            signature,
        })
    }

    /// The library refuses a key of another family than the algorithm's.
    pub fn is_signed_by(&self, key: &PublicKey) -> bool {
        let Some(key) = key
            .as_jwk()
            .and_then(|jwk| DecodingKey::from_jwk(&jwk).ok())
        else {
            return false;
        };

        jsonwebtoken::crypto::verify(self.signature, self.signed.as_bytes(), &key, self.algorithm)
            .unwrap_or(false)
    }
}

/// A JWT's time, in Unix seconds. Some clients send a fraction, which is dropped.
#[derive(Clone, Copy, Deserialize)]
#[serde(from = "f64")]
pub struct NumericDate(pub i64);

impl From<f64> for NumericDate {
    #[expect(
        clippy::cast_possible_truncation,
        reason = "it saturates, and is then out of any window"
    )]
    fn from(seconds: f64) -> Self {
        Self(seconds as i64)
    }
}
