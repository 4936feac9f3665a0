//! Random secrets: their format, their checksum and their hashes. Neither a secret nor its hash
//! prints.

use std::borrow::Cow;
use std::sync::LazyLock;

use aws_lc_rs::{constant_time, digest};
use data_encoding::{Encoding, HEXLOWER, Specification};
use secrecy::{ExposeSecret, SecretString};

/// Text with a secret's prefix is a secret only from this length on.
const SHORTEST_SECRET: usize = 24;

// The prefix of each kind of secret.
pub const SECRET_KEY: &str = "eh_sk_";
pub const PUBLISHABLE_KEY: &str = "eh_pk_";
pub const RESTRICTED_KEY: &str = "eh_rk_";
pub const SUBSCRIBER_TOKEN: &str = "eh_st_";
pub const CLIENT_SECRET: &str = "eh_cs_";
pub const REFRESH_TOKEN: &str = "rt_";
pub const AUTHORIZATION_CODE: &str = "eh_ac_";
pub const DEVICE_CODE: &str = "eh_dc_";
pub const BROWSER_TOKEN: &str = "eh_bt_";
pub const MAIL_TOKEN: &str = "eh_mt_";
/// How every JWT starts: `{"` in base64.
pub const JWT_START: &str = "eyJ";

/// 200 bits, which is 40 base32 characters.
pub const RANDOM_BYTES: usize = 25;
const CHECKSUM_LENGTH: usize = 8;

/// RFC 4648 base32 in lower case, so that a double click selects a whole key.
pub static BASE32: LazyLock<Encoding> = LazyLock::new(|| {
    let mut specification = Specification::new();
    specification
        .symbols
        .push_str("abcdefghijklmnopqrstuvwxyz234567");
    specification.encoding().expect("32 distinct symbols")
});

pub fn random_bytes<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    aws_lc_rs::rand::fill(&mut bytes).expect("the system's random source works");
    bytes
}

/// Compares in constant time.
pub fn same_bytes(left: &[u8], right: &[u8]) -> bool {
    constant_time::verify_slices_are_equal(left, right).is_ok()
}

/// Text that `Debug` hides and that is wiped when it is dropped.
#[derive(Clone, Debug)]
pub struct Secret(SecretString);

impl Secret {
    pub fn generate(prefix: &str) -> Self {
        Self::from_bytes(prefix, &random_bytes::<RANDOM_BYTES>())
    }

    /// The prefix, the bytes in base32, and the CRC-32 of both in hex.
    pub fn from_bytes(prefix: &str, bytes: &[u8]) -> Self {
        let body = format!("{prefix}{}", BASE32.encode(bytes));
        let checksum = crc32fast::hash(body.as_bytes());

        format!("{body}{checksum:08x}").into()
    }

    pub fn expose(&self) -> &str {
        self.0.expose_secret()
    }

    pub fn hash(&self) -> SecretHash {
        SecretHash::of(self.expose())
    }

    /// What may be shown of it, so that its owner can recognise it.
    pub fn last_four(&self) -> String {
        let text = self.expose();
        let start = text.len().saturating_sub(4);

        text.get(start..).unwrap_or_default().to_owned()
    }
}

impl From<String> for Secret {
    fn from(text: String) -> Self {
        Self(text.into())
    }
}

impl From<&str> for Secret {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

/// The bytes that [`Secret::from_bytes`] encoded, if the prefix and the checksum are right.
pub fn decode(prefix: &str, text: &str) -> Option<Vec<u8>> {
    let body_length = text.len().checked_sub(CHECKSUM_LENGTH)?;
    let (body, checksum) = text.split_at_checked(body_length)?;
    if checksum != format!("{:08x}", crc32fast::hash(body.as_bytes())) {
        return None;
    }

    let encoded = body.strip_prefix(prefix)?;
    BASE32.decode(encoded.as_bytes()).ok()
}

/// Whether [`Secret::generate`] could have made it. Anyone can compute the checksum, so this
/// catches slips and proves nothing.
pub fn is_well_formed(prefix: &str, text: &str) -> bool {
    decode(prefix, text).is_some_and(|bytes| bytes.len() == RANDOM_BYTES)
}

/// SHA-256 is enough for secrets that are random; passwords go through Argon2 instead.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SecretHash([u8; 32]);

impl SecretHash {
    pub fn of(secret: impl AsRef<[u8]>) -> Self {
        let mut bytes = [0; 32];
        bytes.copy_from_slice(digest::digest(&digest::SHA256, secret.as_ref()).as_ref());
        Self(bytes)
    }

    /// Compares in constant time.
    pub fn matches(&self, secret: &str) -> bool {
        same_bytes(&self.0, &Self::of(secret).0)
    }

    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn to_hex(self) -> String {
        HEXLOWER.encode(&self.0)
    }

    pub fn from_hex(hex: &str) -> Option<Self> {
        Self::from_bytes(HEXLOWER.decode(hex.as_bytes()).ok()?)
    }

    pub fn from_bytes(bytes: Vec<u8>) -> Option<Self> {
        bytes.try_into().ok().map(Self)
    }
}

impl std::fmt::Debug for SecretHash {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("SecretHash")
    }
}

/// Makes request text safe to echo: cut short, and ended where anything like a secret begins.
pub fn redact(text: &str) -> String {
    redacted(text).into_owned()
}

/// Like [`redact`], with no copy of a text that stays as it is.
pub fn redacted(text: &str) -> Cow<'_, str> {
    const MAX_CHARACTERS: usize = 300;

    if text.len() < SHORTEST_SECRET {
        return text.into();
    }

    let mut inside_word = false;
    for (count, (index, character)) in text.char_indices().enumerate() {
        // `report_…` ends in `rt_` too, so that prefix counts only at the start of a word.
        let is_exempt = inside_word && character == 'r';
        let secret_starts_here = !is_exempt && starts_like_secret(&text[index..]);
        if count == MAX_CHARACTERS || secret_starts_here {
            return format!("{}…", &text[..index]).into();
        }

        inside_word = character.is_ascii_alphabetic();
    }

    text.into()
}

fn starts_like_secret(text: &str) -> bool {
    // The last two follow any brand's prefix.
    const PREFIXES: [&str; 6] = ["eh_", REFRESH_TOKEN, "whsec_", JWT_START, "_sk_", "_rk_"];

    if !PREFIXES.iter().any(|prefix| text.starts_with(prefix)) {
        return false;
    }

    let is_word_byte = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
    text.bytes().take_while(is_word_byte).count() >= SHORTEST_SECRET
}
