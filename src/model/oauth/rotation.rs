//! How one refresh token follows from another.
//!
//! Rotation keeps a token's first bytes, its family, and derives the rest from the whole token under
//! the master key. So any earlier token of a grant is recognised with no row of its own, and a reply
//! that was lost can be given again with no stored secret.

use crate::model::common::secret::{self, RANDOM_BYTES, REFRESH_TOKEN, Secret, SecretHash};
use crate::model::common::vault::Vault;

/// That leaves 128 bits that the holder of an earlier token does not know. One wrong guess at them
/// revokes the grant.
const FAMILY_BYTES: usize = 9;

fn family_bytes(token: &Secret) -> Option<[u8; FAMILY_BYTES]> {
    let bytes = secret::decode(REFRESH_TOKEN, token.expose())?;
    if bytes.len() != RANDOM_BYTES {
        return None;
    }

    bytes.first_chunk().copied()
}

/// `None` for text that is no refresh token. Keyed, since so few bytes could be found from a plain
/// hash.
pub fn family(vault: &Vault, token: &Secret) -> Option<SecretHash> {
    Some(vault.keyed_hash("refresh family", &family_bytes(token)?))
}

pub fn successor(vault: &Vault, token: &Secret) -> Secret {
    let mut bytes = derive(vault, token);
    if let Some(family) = family_bytes(token) {
        bytes[..FAMILY_BYTES].copy_from_slice(&family);
    }

    Secret::from_bytes(REFRESH_TOKEN, &bytes[..RANDOM_BYTES])
}

/// The successor of a token that was replaced in a database of schema version 1.
pub fn successor_without_family(vault: &Vault, token: &Secret) -> Secret {
    Secret::from_bytes(REFRESH_TOKEN, &derive(vault, token)[..RANDOM_BYTES])
}

fn derive(vault: &Vault, token: &Secret) -> [u8; 32] {
    vault.sign("refresh token", token.expose().as_bytes())
}
