use std::sync::atomic::{AtomicU64, Ordering};

use aws_lc_rs::digest::{SHA256, digest};
use aws_lc_rs::rand::SystemRandom;
use aws_lc_rs::signature::{ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair, KeyPair};
use data_encoding::BASE64URL_NOPAD as BASE64URL;

use super::{Value, json};

/// A client's own P-256 key.
pub struct Signer(EcdsaKeyPair);

impl Signer {
    pub fn new() -> Self {
        Self(EcdsaKeyPair::generate(&ECDSA_P256_SHA256_FIXED_SIGNING).unwrap())
    }

    /// Its members are in the order that a thumbprint takes.
    pub fn jwk(&self) -> Value {
        let (x, y) = self.0.public_key().as_ref()[1..].split_at(32);
        json!({ "crv": "P-256", "kty": "EC", "x": BASE64URL.encode(x), "y": BASE64URL.encode(y) })
    }

    pub fn thumbprint(&self) -> String {
        Self::hash(&self.jwk().to_string())
    }

    pub fn hash(text: &str) -> String {
        BASE64URL.encode(digest(&SHA256, text.as_bytes()).as_ref())
    }

    /// Fills in `alg` and a new `jti`, unless they are given.
    pub fn sign(&self, mut header: Value, mut claims: Value) -> String {
        static COUNTER: AtomicU64 = AtomicU64::new(0);
        let jti = COUNTER.fetch_add(1, Ordering::Relaxed).to_string();
        header
            .as_object_mut()
            .unwrap()
            .entry("alg")
            .or_insert("ES256".into());
        claims
            .as_object_mut()
            .unwrap()
            .entry("jti")
            .or_insert(jti.into());

        let signed = [header, claims]
            .map(|part| BASE64URL.encode(part.to_string().as_bytes()))
            .join(".");
        let signature = self
            .0
            .sign(&SystemRandom::new(), signed.as_bytes())
            .unwrap();
        format!("{signed}.{}", BASE64URL.encode(signature.as_ref()))
    }
}
