//! The public keys with which an app authenticates.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use url::Url;

use crate::model::access::jose::{self, PublicKey};
use crate::model::common::problem::Result;

const MAX_KEYS: usize = 10;
const MAX_URL_BYTES: usize = 500;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ClientKeys {
    Listed(Vec<PublicKey>),
    /// The address of a key set.
    At(String),
}

impl ClientKeys {
    /// What a person gives: a key set, one key, or an address.
    pub fn parse(text: &str) -> Result<Self> {
        let text = text.trim();
        if text.contains("PRIVATE KEY") {
            return Err(invalid!("jwks", "error-jwks-private"));
        }
        if text.starts_with("http") {
            return Self::at(text);
        }

        match serde_json::from_str::<Value>(text) {
            Ok(key) if key.get("kty").is_some() => {
                read_set(&json!({ "keys": [key] })).map(Self::Listed)
            }
            Ok(set) => read_set(&set).map(Self::Listed),
            Err(_) => Err(invalid!("jwks", "error-jwks-malformed")),
        }
    }

    pub fn at(address: &str) -> Result<Self> {
        match fetchable(address) {
            Some(_) => Ok(Self::At(address.to_owned())),
            None => Err(invalid!("jwks", "error-jwks-address")),
        }
    }

    /// What [`Self::parse`] reads.
    pub fn to_text(&self) -> String {
        match self {
            Self::Listed(keys) => json!({ "keys": keys }).to_string(),
            Self::At(address) => address.clone(),
        }
    }

    /// Whether whatever could sign for `earlier` can still sign for these.
    pub fn include(&self, earlier: &Self) -> bool {
        match (self, earlier) {
            (Self::Listed(keys), Self::Listed(earlier)) => {
                earlier.iter().all(|key| keys.contains(key))
            }
            _ => self == earlier,
        }
    }
}

/// The keys of a JWK Set that can be used. Others, such as those for encryption, are passed over.
pub fn read_set(set: &Value) -> Result<Vec<PublicKey>> {
    let Some(members) = set["keys"].as_array() else {
        return Err(invalid!("jwks", "error-jwks-malformed"));
    };
    if members.iter().any(jose::is_private) {
        return Err(invalid!("jwks", "error-jwks-private"));
    }

    let keys: Vec<PublicKey> = members.iter().filter_map(PublicKey::from_jwk).collect();
    if keys.is_empty() {
        return Err(invalid!("jwks", "error-jwks-none"));
    }
    if keys.len() > MAX_KEYS {
        return Err(invalid!("jwks", "error-too-many", max = MAX_KEYS));
    }

    Ok(keys)
}

/// An https address with no user name, password or fragment.
pub fn fetchable(text: &str) -> Option<Url> {
    let is_plain = text.len() <= MAX_URL_BYTES
        && text
            .bytes()
            .all(|byte| byte.is_ascii_graphic() && byte != b'\\');
    if !is_plain || !text.starts_with("https://") {
        return None;
    }

    let url = Url::parse(text).ok()?;
    let has_extras =
        !url.username().is_empty() || url.password().is_some() || url.fragment().is_some();
    (!has_extras).then_some(url)
}
