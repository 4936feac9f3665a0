//! Access tokens: RS256 JWTs with the claims of RFC 9068. No other algorithm exists here to be confused with it.

use aws_lc_rs::encoding::AsDer;
use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::rsa::{KeyPair, KeySize, PublicKeyComponents};
use aws_lc_rs::signature::{KeyPair as _, RSA_PKCS1_2048_8192_SHA256, RSA_PKCS1_SHA256};
use data_encoding::BASE64URL_NOPAD as BASE64URL;
use serde::{Deserialize, Serialize};

use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::SecretHash;
use crate::model::common::time::{DAY, HOUR, Time};
use crate::model::common::vault::Vault;

pub const MAX_ACCESS_TOKEN_TTL: i64 = 30 * DAY;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Claims {
    pub iss: String,
    pub aud: String,
    /// The account that the token acts for.
    pub sub: String,
    pub client_id: String,
    pub scope: String,
    pub iat: i64,
    pub exp: i64,
    pub jti: String,
    pub grant: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Header {
    alg: String,
    typ: String,
    kid: String,
}

#[derive(Clone, Debug)]
pub struct SigningKey {
    pub kid: String,
    pub modulus: String,
    pub exponent: String,
    /// Erased once a newer key signs.
    pub sealed_private_key: Option<String>,
    pub created_at: Time,
    pub superseded_at: Option<Time>,
    pub retired_at: Option<Time>,
}

impl SigningKey {
    pub fn generate(vault: &Vault, now: Time) -> Result<Self> {
        let pair = KeyPair::generate(KeySize::Rsa2048).map_err(Problem::internal)?;
        let modulus = BASE64URL.encode(
            pair.public_key()
                .modulus()
                .big_endian_without_leading_zero(),
        );
        let exponent = BASE64URL.encode(
            pair.public_key()
                .exponent()
                .big_endian_without_leading_zero(),
        );
        // The RFC 7638 thumbprint.
        let kid = BASE64URL.encode(
            SecretHash::of(format!(
                r#"{{"e":"{exponent}","kty":"RSA","n":"{modulus}"}}"#
            ))
            .as_bytes(),
        );
        let sealed_private_key =
            Some(vault.seal(&kid, pair.as_der().map_err(Problem::internal)?.as_ref()));
        Ok(Self {
            kid,
            modulus,
            exponent,
            sealed_private_key,
            created_at: now,
            superseded_at: None,
            retired_at: None,
        })
    }

    /// When the last token that it signed has certainly expired.
    pub fn trusted_until(&self) -> Time {
        self.superseded_at
            .map_or(Time::MAX, |time| time.plus(MAX_ACCESS_TOKEN_TTL + HOUR))
    }

    pub fn jwk(&self) -> serde_json::Value {
        serde_json::json!({
            "kty": "RSA", "use": "sig", "alg": "RS256", "kid": self.kid, "n": self.modulus, "e": self.exponent,
        })
    }
}

/// A private key, parsed once.
pub struct Signer {
    pair: KeyPair,
    header: String,
}

impl Signer {
    pub fn new(key: &SigningKey, vault: &Vault, typ: &str) -> Result<Self> {
        let der = vault.open(
            &key.kid,
            key.sealed_private_key.as_deref().unwrap_or_default(),
        )?;
        let header = Header {
            alg: "RS256".into(),
            typ: typ.into(),
            kid: key.kid.clone(),
        };
        Ok(Self {
            pair: KeyPair::from_pkcs8(&der).map_err(Problem::internal)?,
            header: encode_part(&header),
        })
    }

    pub fn sign(&self, claims: &Claims) -> Result<String> {
        let signed = format!("{}.{}", self.header, encode_part(claims));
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

fn encode_part(part: &impl Serialize) -> String {
    BASE64URL.encode(crate::model::common::json::to_string(part).as_bytes())
}

fn decode_part<T: serde::de::DeserializeOwned>(part: &str) -> Option<T> {
    serde_json::from_slice(&BASE64URL.decode(part.as_bytes()).ok()?).ok()
}

/// A token whose claims stay out of reach until its signature is checked.
pub struct Unverified<'a> {
    pub kid: String,
    signed: &'a str,
    signature: Vec<u8>,
}

impl<'a> Unverified<'a> {
    pub fn parse(token: &'a str) -> Option<Self> {
        let (signed, signature) = token.rsplit_once('.')?;
        let header: Header = decode_part(signed.split_once('.')?.0)?;
        let signature = BASE64URL.decode(signature.as_bytes()).ok()?;
        (header.alg == "RS256" && matches!(header.typ.as_str(), "JWT" | "at+jwt")).then_some(Self {
            kid: header.kid,
            signed,
            signature,
        })
    }

    pub fn verify(&self, key: &SigningKey) -> Option<Claims> {
        let n = BASE64URL.decode(key.modulus.as_bytes()).ok()?;
        let e = BASE64URL.decode(key.exponent.as_bytes()).ok()?;
        PublicKeyComponents { n, e }
            .verify(
                &RSA_PKCS1_2048_8192_SHA256,
                self.signed.as_bytes(),
                &self.signature,
            )
            .ok()?;
        decode_part(self.signed.split_once('.')?.1)
    }
}
