//! What the master key does: sealing stored secrets, and signing tokens that have no row.

use aws_lc_rs::aead::{AES_256_GCM_SIV, Aad, NONCE_LEN, Nonce, RandomizedNonceKey};
use aws_lc_rs::hmac;
use data_encoding::{BASE64, HEXLOWER};

use super::problem::{Problem, Result};
use super::secret::{Secret, SecretHash, random_bytes, same_bytes};

const MASTER_KEY_BYTES: usize = 32;
/// The length of what [`Vault::sign`] returns.
pub const TAG_BYTES: usize = 32;
/// What the signing keys of earlier master keys are sealed to.
const EARLIER_KEYS: &str = "earlier signing keys";

/// Two keys derived from the master key, so that no key serves two algorithms.
pub struct Vault {
    sealing: RandomizedNonceKey,
    signing: hmac::Key,
    /// The signing key of each master key that the database has had, this one's last.
    lineage: Vec<[u8; TAG_BYTES]>,
}

impl Vault {
    pub fn generate_master_key() -> Secret {
        BASE64.encode(&random_bytes::<MASTER_KEY_BYTES>()).into()
    }

    /// `None` unless the text is base64 of 32 bytes.
    pub fn new(master_key: &Secret) -> Option<Self> {
        let bytes = BASE64.decode(master_key.expose().trim().as_bytes()).ok()?;
        if bytes.len() != MASTER_KEY_BYTES {
            return None;
        }

        let master = hmac::Key::new(hmac::HMAC_SHA256, &bytes);
        let sealing_key = hmac::sign(&master, b"seal");
        let signing_key = hmac::sign(&master, b"sign");

        Some(Self {
            sealing: RandomizedNonceKey::new(&AES_256_GCM_SIV, sealing_key.as_ref()).ok()?,
            signing: hmac::Key::new(hmac::HMAC_SHA256, signing_key.as_ref()),
            lineage: vec![signing_key.as_ref().try_into().ok()?],
        })
    }

    /// What a database stores to tell whether it is opened with its own master key.
    pub fn check_tag(&self) -> String {
        HEXLOWER.encode(&self.sign("master key check", &[]))
    }

    /// This vault, with the keys that came before its rotations. `sealed` comes from [`Self::seal_lineage_of`].
    pub fn after(mut self, sealed: &str) -> Result<Self> {
        let earlier = self.open(EARLIER_KEYS, sealed)?;
        self.lineage = [earlier.as_chunks().0, &self.lineage].concat();

        Ok(self)
    }

    /// Whether `other` has this master key, or one that came before it.
    pub fn descends_from(&self, other: &Self) -> bool {
        other.lineage.iter().any(|key| self.lineage.contains(key))
    }

    /// What this vault needs to recognise the hashes that `earlier` made.
    pub fn seal_lineage_of(&self, earlier: &Self) -> String {
        self.seal(EARLIER_KEYS, earlier.lineage.as_flattened())
    }

    /// For storing a secret that is too short for a plain hash. Its text is gone by the time that the master
    /// key changes, so each master key hashes what the one before it gave.
    pub fn keyed_hash(&self, purpose: &'static str, secret: &[u8]) -> SecretHash {
        let mut keys = self
            .lineage
            .iter()
            .map(|key| hmac::Key::new(hmac::HMAC_SHA256, key));
        let first = keys.next().expect("a vault has a key of its own");

        keys.fold(SecretHash::of(tag(&first, purpose, secret)), |hash, key| {
            rehash(&key, hash)
        })
    }

    /// What [`Self::keyed_hash`] gives here for the secret that had this hash under the master key before.
    pub fn rehash(&self, earlier: SecretHash) -> SecretHash {
        rehash(&self.signing, earlier)
    }

    /// `owner` names the row, so a sealed value that is moved to another row does not open.
    pub fn seal(&self, owner: &str, plain: &[u8]) -> String {
        let mut sealed = plain.to_vec();
        let nonce = self
            .sealing
            .seal_in_place_append_tag(Aad::from(owner), &mut sealed)
            .expect("the input is short");

        BASE64.encode(&[nonce.as_ref().as_slice(), &sealed].concat())
    }

    /// What [`Self::seal`] sealed for this `owner`. A failure is the hub's, never a caller's.
    pub fn open(&self, owner: &str, sealed: &str) -> Result<Vec<u8>> {
        self.decrypt(owner, sealed)
            .ok_or_else(|| Problem::internal("a sealed value does not open under the master key"))
    }

    fn decrypt(&self, owner: &str, sealed: &str) -> Option<Vec<u8>> {
        let mut bytes = BASE64.decode(sealed.as_bytes()).ok()?;
        let (nonce, ciphertext) = bytes.split_at_mut_checked(NONCE_LEN)?;
        let nonce = Nonce::try_assume_unique_for_key(nonce).ok()?;

        let opened = self
            .sealing
            .open_in_place(nonce, Aad::from(owner), ciphertext);
        Some(opened.ok()?.to_vec())
    }

    pub fn open_text(&self, owner: &str, sealed: &str) -> Result<String> {
        String::from_utf8(self.open(owner, sealed)?).map_err(Problem::internal)
    }

    /// `purpose` keeps a tag made for one use from passing in another.
    pub fn sign(&self, purpose: &'static str, message: &[u8]) -> [u8; 32] {
        tag(&self.signing, purpose, message)
    }

    /// Compares in constant time.
    pub fn verify(&self, purpose: &'static str, message: &[u8], tag: &[u8]) -> bool {
        same_bytes(&self.sign(purpose, message), tag)
    }
}

fn tag(key: &hmac::Key, purpose: &'static str, message: &[u8]) -> [u8; TAG_BYTES] {
    let mut context = hmac::Context::with_key(key);
    context.update(purpose.as_bytes());
    // The separator keeps the end of a purpose from being read as the start of a message.
    context.update(&[0]);
    context.update(message);

    let mut tag = [0; TAG_BYTES];
    tag.copy_from_slice(context.sign().as_ref());
    tag
}

fn rehash(key: &hmac::Key, earlier: SecretHash) -> SecretHash {
    SecretHash::of(tag(key, "earlier hash", earlier.as_bytes()))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Format 2 stores these after two rotations, so every later release must read them alike. They
    /// were worked out with another library, from master keys that repeat the bytes 1, 2 and 3.
    #[test]
    fn what_a_rotated_database_stores_keeps_its_meaning() {
        const SEALED_LINEAGE: &str = "AAECAwQFBgcICQoLpgAoScnJvkIwMkqTKOkgz0AIxNtqT7vBLhW+HWl853R8xpRG\
            7U59tP0JMaqs4Cc/AfUDhDTtPj0P1VDT+4BDVdow8V+A5C+X4aTzEX8mQGY=";
        const HASH: &str = "ef81e26b93f0486404c26a50a19504ad8ccc4cb695e03c0ec3c23179a256b410";

        let third = Vault::new(&BASE64.encode(&[3; MASTER_KEY_BYTES]).into()).unwrap();
        let rotated = third.after(SEALED_LINEAGE).unwrap();

        assert_eq!(rotated.keyed_hash("recovery code", b"abcd").to_hex(), HASH);
    }
}
