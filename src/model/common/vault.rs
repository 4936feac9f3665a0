//! What the master key does: sealing stored secrets, and signing tokens that have no row.

use aws_lc_rs::aead::{AES_256_GCM_SIV, Aad, NONCE_LEN, Nonce, RandomizedNonceKey};
use aws_lc_rs::hmac;
use data_encoding::BASE64;

use super::problem::{Problem, Result};
use super::secret::{Secret, random_bytes, same_bytes};

const MASTER_KEY_BYTES: usize = 32;
/// The length of what [`Vault::sign`] returns.
pub(crate) const TAG_BYTES: usize = 32;

/// Two keys derived from the master key, so that no key serves two algorithms.
pub struct Vault {
    sealing: RandomizedNonceKey,
    signing: hmac::Key,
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
        })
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
        let mut context = hmac::Context::with_key(&self.signing);
        context.update(purpose.as_bytes());
        // The separator keeps the end of a purpose from being read as the start of a message.
        context.update(&[0]);
        context.update(message);

        let mut tag = [0; TAG_BYTES];
        tag.copy_from_slice(context.sign().as_ref());
        tag
    }

    /// Compares in constant time.
    pub fn verify(&self, purpose: &'static str, message: &[u8], tag: &[u8]) -> bool {
        same_bytes(&self.sign(purpose, message), tag)
    }
}
