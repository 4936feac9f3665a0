//! Rules for text that people type.

use unicode_normalization::UnicodeNormalization;

use super::problem::Result;

/// In characters.
pub const MAX_NAME: usize = 200;
/// [`check_name`] as the OpenAPI document states it.
pub const NAME_PATTERN: &str = concat!(
    r"^ *[^\s\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]",
    r"[^\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]*$",
);
/// [`check_prose`] as the OpenAPI document states it.
pub const PROSE_PATTERN: &str = r"^[^\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]*$";

/// The longest address that SMTP can carry.
const MAX_EMAIL_BYTES: usize = 254;

/// The JSON Schema of a name.
pub fn name_schema() -> serde_json::Value {
    serde_json::json!({ "type": "string", "maxLength": MAX_NAME, "pattern": NAME_PATTERN })
}

/// One line that is not blank and cannot disguise itself with control or direction characters.
pub fn check_name(param: &str, name: &str) -> Result<()> {
    if name.trim().is_empty() {
        return Err(invalid!(param, "error-empty"));
    }
    check_length(param, name, MAX_NAME)?;

    if name.contains(char::is_control) || name.contains(changes_direction) {
        return Err(invalid!(param, "error-control-characters"));
    }

    Ok(())
}

/// Unicode's bidirectional embeddings, overrides and isolates.
fn changes_direction(character: char) -> bool {
    matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// A name that is a key of the object `param`.
pub fn check_key(param: &str, name: &str) -> Result<()> {
    check_name(param, name)
        .map_err(|_| invalid!(param, "error-key-name", name = name, max = MAX_NAME))
}

/// Free text, in which line ends and tabs are the only control characters allowed.
pub fn check_prose(param: &str, text: &str, longest: usize) -> Result<()> {
    check_length(param, text, longest)?;

    let is_forbidden =
        |character: char| character.is_control() && !matches!(character, '\n' | '\r' | '\t');
    if text.contains(is_forbidden) {
        return Err(invalid!(param, "error-control-characters"));
    }

    Ok(())
}

/// `longest` is in characters. They are counted only when the bytes alone would be too many.
pub fn check_length(param: &str, text: &str, longest: usize) -> Result<()> {
    if text.len() > longest && text.chars().count() > longest {
        return Err(invalid!(param, "error-too-long", max = longest));
    }
    Ok(())
}

/// Both ends are included.
pub fn check_range(param: &str, number: i64, min: i64, max: i64) -> Result<i64> {
    if (min..=max).contains(&number) {
        Ok(number)
    } else {
        Err(invalid!(param, "error-out-of-range", min = min, max = max))
    }
}

/// Trimmed and in lower case, so that one person has one spelling.
pub fn normal_email(email: &str) -> String {
    email.trim().to_lowercase()
}

/// One text for every spelling of one mailbox. A browser may send `пример.рф` as `xn--e1afmkfd.xn--p1ai`,
/// and a keyboard may send `й` as one character or as two.
pub fn email_key(email: &str) -> String {
    let email: String = normal_email(email).nfc().collect();
    with_ascii_domain(&email)
}

/// The address as mail servers take it. A domain that is not valid is left as it is.
pub fn with_ascii_domain(email: &str) -> String {
    if let Some((local, domain)) = email.rsplit_once('@')
        && let Ok(domain) = idna::domain_to_ascii(domain)
    {
        return format!("{local}@{domain}");
    }

    email.to_owned()
}

/// The address in its normal spelling, if it is a bare one that mail can be sent to.
pub fn checked_email(email: &str) -> Result<String> {
    let email = normal_email(email);
    let is_forbidden = |character: char| {
        character.is_control() || character.is_whitespace() || "<>\"".contains(character)
    };

    let is_valid = !email.contains(is_forbidden)
        && email.len() <= MAX_EMAIL_BYTES
        && email.parse::<lettre::Address>().is_ok();
    if !is_valid {
        return Err(invalid!("email", "error-email"));
    }

    Ok(email)
}

/// Length is the only rule.
pub fn check_password(param: &str, password: &str) -> Result<()> {
    const SHORTEST: usize = 8;
    const LONGEST: usize = 1024;

    if (SHORTEST..=LONGEST).contains(&password.chars().count()) {
        Ok(())
    } else {
        Err(invalid!(
            param,
            "error-password-length",
            min = SHORTEST,
            max = LONGEST
        ))
    }
}

/// A code as it is compared, however a person spaced or cased it.
pub fn normal_code(typed: &str) -> String {
    typed
        .chars()
        .filter(char::is_ascii_alphanumeric)
        .map(|character| character.to_ascii_uppercase())
        .collect()
}
