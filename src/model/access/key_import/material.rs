//! A row's key, as text or as its SHA-256.

use std::collections::HashSet;

use data_encoding::{BASE64_NOPAD, BASE64URL_NOPAD, HEXLOWER_PERMISSIVE};

use super::SHORTEST_KEY;
use super::fields::{Cells, Field, bad_row};
use crate::model::common::language::Text;
use crate::model::common::problem::Result;
use crate::model::common::secret::SecretHash;

/// It must fit in a header that proxies pass on.
const LONGEST_KEY: usize = 4096;
/// Of a shorter key, the last four characters would give away too much.
const SHORTEST_WITH_ENDING: usize = 24;
/// What database tools put before hex.
const HEX_PREFIXES: [&str; 6] = [r"\\x", r"\x", "0x", "0X", "X'", "x'"];
/// How the usual password hashes start.
const SALTED_PREFIXES: [&str; 11] = [
    "$2a$", "$2b$", "$2y$", "$argon2", "$scrypt$", "scrypt:", "$pbkdf2", "pbkdf2", "$5$", "$6$",
    "{SSHA",
];

const MASKS: &str = "* .. ### ??? [ < ( { xxxxxx ------ ______ redacted masked hidden removed revoked deleted \
    filtered withheld encrypted truncated available placeholder changeme change_me change-me your_api_key your-api-key";
/// A SHA-512 in hex.
const LONG_HASH_DIGITS: usize = 128;
/// How many different ones a key has at least.
const FEWEST_CHARACTERS: usize = 4;

/// A key's last four characters.
pub type Ending = [u8; 4];

pub struct Material {
    pub hash: SecretHash,
    pub ending: Option<Ending>,
}

impl Material {
    pub fn read(number: usize, cells: &Cells) -> Result<Self> {
        let key = cells.get(Field::Key);
        let given_hash = match cells.get(Field::Sha256) {
            "" => None,
            text => Some(parse_hash(text).map_err(|fault| bad_row(number, Field::Sha256, fault))?),
        };
        let refuse = |fault| bad_row(number, Field::Key, fault);

        if key.is_empty() {
            let hash = given_hash.ok_or_else(|| refuse(text!("error-import-no-key")))?;
            return Ok(Self { hash, ending: None });
        }

        check_key(key).map_err(refuse)?;
        let hash = SecretHash::of(key);
        match given_hash {
            Some(given) if given != hash => return Err(refuse(text!("error-import-mismatch"))),
            None if is_like_hash(key) => return Err(refuse(text!("error-import-like-hash"))),
            None if is_placeholder(key) => return Err(refuse(text!("error-import-masked"))),
            // Its own hash beside it says that this very text is the key.
            Some(_) | None => {}
        }

        let ending = if key.len() >= SHORTEST_WITH_ENDING {
            key.as_bytes().last_chunk().copied()
        } else {
            None
        };
        Ok(Self { hash, ending })
    }
}

fn check_key(key: &str) -> Result<(), Text> {
    if !key.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return Err(text!("error-import-not-ascii"));
    }
    if is_salted(key) {
        return Err(text!("error-import-salted"));
    }
    if is_rounded_number(key) {
        return Err(text!("error-import-rounded"));
    }
    if !(SHORTEST_KEY..=LONGEST_KEY).contains(&key.len()) {
        return Err(text!(
            "error-import-key-length",
            min = SHORTEST_KEY,
            max = LONGEST_KEY
        ));
    }

    Ok(())
}

fn is_like_hash(key: &str) -> bool {
    let is_long_hash =
        key.len() == LONG_HASH_DIGITS && key.bytes().all(|byte| byte.is_ascii_hexdigit());
    is_long_hash || parse_hash(key).is_ok()
}

/// What an export puts in a key's place. Whoever has seen the export, or guesses, would get in with it.
fn is_placeholder(key: &str) -> bool {
    let lower = key.to_ascii_lowercase();
    let characters: HashSet<u8> = lower.bytes().collect();

    // One such run turns up by chance among many long keys.
    let is_crossed_out = lower.matches("xxxx").count() > usize::from(key.len() >= 32);
    let is_variable_name = key.contains('_')
        && key
            .bytes()
            .all(|byte| byte.is_ascii_uppercase() || b"_$%".contains(&byte));

    is_crossed_out
        || is_variable_name
        || key.contains(' ')
        || characters.len() < FEWEST_CHARACTERS
        || MASKS.split_whitespace().any(|mask| lower.contains(mask))
}

fn is_salted(text: &str) -> bool {
    SALTED_PREFIXES
        .iter()
        .any(|prefix| text.starts_with(prefix))
}

/// Such as `1.23457E+19`, which is what a spreadsheet leaves of a long run of digits.
pub fn is_rounded_number(text: &str) -> bool {
    let Some((mantissa, exponent)) = text.split_once("E+").or_else(|| text.split_once("e+")) else {
        return false;
    };

    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    match mantissa.split_once(['.', ',']) {
        Some((whole, fraction)) => {
            whole.len() == 1 && [whole, fraction, exponent].into_iter().all(is_digits)
        }
        None => false,
    }
}

fn parse_hash(text: &str) -> Result<SecretHash, Text> {
    let text = text.strip_prefix("sha256:").unwrap_or(text);
    let hex = HEX_PREFIXES
        .iter()
        .find_map(|prefix| text.strip_prefix(prefix));
    let base64 = text.trim_end_matches('=').as_bytes();

    let readings = [
        HEXLOWER_PERMISSIVE.decode(hex.unwrap_or(text).trim_end_matches('\'').as_bytes()),
        BASE64_NOPAD.decode(base64),
        BASE64URL_NOPAD.decode(base64),
    ];
    if let Some(hash) = readings
        .into_iter()
        .flatten()
        .find_map(SecretHash::from_bytes)
    {
        return Ok(hash);
    }

    if is_salted(text) || text.contains(['$', ':']) {
        Err(text!("error-import-salted"))
    } else {
        Err(text!("error-import-hash", length = text.chars().count()))
    }
}
