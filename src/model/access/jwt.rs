//! Access tokens: RS256 JWTs with the claims of RFC 9068. No other algorithm exists here to be
//! confused with it.

use aws_lc_rs::encoding::AsDer;
use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::rsa::{KeyPair, KeySize, PublicKeyComponents};
use aws_lc_rs::signature::{KeyPair as _, RSA_PKCS1_2048_8192_SHA256, RSA_PKCS1_SHA256};
use data_encoding::BASE64URL_NOPAD as BASE64URL;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::model::common::ids::{AccountId, GrantId};
use crate::model::common::json;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::SecretHash;
use crate::model::common::time::{DAY, HOUR, Time};
use crate::model::common::vault::Vault;

pub const MAX_ACCESS_TOKEN_TTL: i64 = 30 * DAY;
const ALGORITHM: &str = "RS256";

/// A header's `typ`.
#[derive(Clone, Copy)]
pub enum TokenType {
    Plain,
    /// RFC 9068.
    Access,
}

impl TokenType {
    fn as_str(self) -> &'static str {
        match self {
            Self::Plain => "JWT",
            Self::Access => "at+jwt",
        }
    }
}

/// An access token's payload. Times are Unix seconds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Claims {
    pub iss: String,
    pub aud: String,
    /// The account that the token acts for.
    pub sub: AccountId,
    pub client_id: String,
    pub scope: String,
    pub iat: i64,
    pub exp: i64,
    pub jti: String,
    /// The id of the grant whose revocation ends the token.
    pub grant: GrantId,
    /// The key that the token is bound to, if any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cnf: Option<Confirmation>,
}

/// RFC 9449 §6.1.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Confirmation {
    /// The key's thumbprint.
    pub jkt: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Header {
    alg: String,
    typ: String,
    kid: String,
}

/// An RSA key as it is stored. `modulus` and `exponent` are base64url, as in a JWK.
#[derive(Clone, Debug)]
pub struct SigningKey {
    pub kid: String,
    pub modulus: String,
    pub exponent: String,
    /// Erased once a newer key signs.
    pub sealed_private_key: Option<String>,
    pub created_at: Time,
    /// When a newer key took over the signing.
    pub superseded_at: Option<Time>,
    pub retired_at: Option<Time>,
}

impl SigningKey {
    pub fn generate(vault: &Vault, now: Time) -> Result<Self> {
        let pair = KeyPair::generate(KeySize::Rsa2048).map_err(Problem::internal)?;

        let public = pair.public_key();
        let modulus = BASE64URL.encode(public.modulus().big_endian_without_leading_zero());
        let exponent = BASE64URL.encode(public.exponent().big_endian_without_leading_zero());
        let kid = thumbprint(&modulus, &exponent);

        let private_key = pair.as_der().map_err(Problem::internal)?;
        let sealed = vault.seal(&kid, private_key.as_ref());

        Ok(Self {
            kid,
            modulus,
            exponent,
            sealed_private_key: Some(sealed),
            created_at: now,
            superseded_at: None,
            retired_at: None,
        })
    }

    /// When the last token that it signed has certainly expired.
    pub fn trusted_until(&self) -> Time {
        match self.superseded_at {
            Some(time) => time.plus(MAX_ACCESS_TOKEN_TTL + HOUR),
            None => Time::MAX,
        }
    }

    /// The public half, as a JSON Web Key.
    pub fn jwk(&self) -> serde_json::Value {
        serde_json::json!({
            "kty": "RSA",
            "use": "sig",
            "alg": ALGORITHM,
            "kid": self.kid,
            "n": self.modulus,
            "e": self.exponent,
        })
    }
}

/// The RFC 7638 thumbprint.
fn thumbprint(modulus: &str, exponent: &str) -> String {
    let canonical = format!(r#"{{"e":"{exponent}","kty":"RSA","n":"{modulus}"}}"#);
    BASE64URL.encode(SecretHash::of(canonical).as_bytes())
}

/// A private key, parsed once.
pub struct Signer {
    pair: KeyPair,
    kid: String,
    /// Already encoded, since it is the same in every token.
    header: String,
}

impl Signer {
    /// Fails for a key whose private half has been erased.
    pub fn new(key: &SigningKey, vault: &Vault, typ: &str) -> Result<Self> {
        let sealed = key.sealed_private_key.as_deref().unwrap_or_default();
        let der = vault.open(&key.kid, sealed)?;
        let pair = KeyPair::from_pkcs8(&der).map_err(Problem::internal)?;

        Ok(Self {
            pair,
            kid: key.kid.clone(),
            header: encode_header(&key.kid, typ),
        })
    }

    /// With no `typ`, it is the one that this signer was made with.
    pub fn sign(&self, typ: Option<TokenType>, claims: &impl Serialize) -> Result<String> {
        let other_header = typ.map(|typ| encode_header(&self.kid, typ.as_str()));
        let header = other_header.as_ref().unwrap_or(&self.header);
        let signed = format!("{header}.{}", encode_part(claims));

        let mut signature = vec![0; self.pair.public_modulus_len()];
        self.pair
            .sign(
                &RSA_PKCS1_SHA256,
                &SystemRandom::new(),
                signed.as_bytes(),
                &mut signature,
            )
            .map_err(Problem::internal)?;

        Ok(format!("{signed}.{}", BASE64URL.encode(&signature)))
    }
}

fn encode_header(kid: &str, typ: &str) -> String {
    encode_part(&Header {
        alg: ALGORITHM.into(),
        typ: typ.into(),
        kid: kid.into(),
    })
}

fn encode_part(part: &impl Serialize) -> String {
    BASE64URL.encode(json::to_string(part).as_bytes())
}

pub(super) fn decode_part<T: DeserializeOwned>(part: &str) -> Option<T> {
    let bytes = BASE64URL.decode(part.as_bytes()).ok()?;
    serde_json::from_slice(&bytes).ok()
}

/// A token whose claims stay out of reach until its signature is checked.
pub struct Unverified<'a> {
    pub kid: String,
    /// The header and the claims, as they were sent.
    signed: &'a str,
    signature: Vec<u8>,
}

impl<'a> Unverified<'a> {
    /// `None` unless the header is one that we write.
    pub fn parse(token: &'a str) -> Option<Self> {
        let (signed, signature) = token.rsplit_once('.')?;
        let (header, _claims) = signed.split_once('.')?;
        let header: Header = decode_part(header)?;
        let signature = BASE64URL.decode(signature.as_bytes()).ok()?;

        let types = [TokenType::Plain, TokenType::Access].map(TokenType::as_str);
        if header.alg != ALGORITHM || !types.contains(&header.typ.as_str()) {
            return None;
        }

        Some(Self {
            kid: header.kid,
            signed,
            signature,
        })
    }

    /// The claims, if `key` signed them. The issuer, audience and expiry are still to be checked.
    /// Each kind of token has a claim that the others lack, so none parses as another.
    pub fn verify<T: DeserializeOwned>(&self, key: &SigningKey) -> Option<T> {
        let public_key = PublicKeyComponents {
            n: BASE64URL.decode(key.modulus.as_bytes()).ok()?,
            e: BASE64URL.decode(key.exponent.as_bytes()).ok()?,
        };

        let message = self.signed.as_bytes();
        public_key
            .verify(&RSA_PKCS1_2048_8192_SHA256, message, &self.signature)
            .ok()?;

        let (_header, claims) = self.signed.split_once('.')?;
        decode_part(claims)
    }
}
