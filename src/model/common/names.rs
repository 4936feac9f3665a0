//! Rules for text that people type.

use super::problem::Result;

pub const MAX_NAME: usize = 200;
/// [`check_name`] and [`check_prose`] as the OpenAPI document states them.
pub const NAME_PATTERN: &str = r"^ *[^\s\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069][^\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]*$";
pub const PROSE_PATTERN: &str = r"^[^\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]*$";

pub fn name_schema() -> serde_json::Value {
    serde_json::json!({ "type": "string", "maxLength": MAX_NAME, "pattern": NAME_PATTERN })
}

/// One line that is not blank and cannot disguise itself with control or direction characters.
pub fn check_name(param: &str, name: &str) -> Result<()> {
    if name.trim().is_empty() {
        return Err(invalid!(param, "error-empty"));
    }
    check_length(param, name, MAX_NAME)?;
    let reorders =
        |character: char| matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if name
        .chars()
        .any(|character| character.is_control() || reorders(character))
    {
        return Err(invalid!(param, "error-control-characters"));
    }
    Ok(())
}

/// A name that is a key of the object `param`.
pub fn check_key(param: &str, name: &str) -> Result<()> {
    check_name(param, name)
        .map_err(|_| invalid!(param, "error-key-name", name = name, max = MAX_NAME))
}

pub fn check_prose(param: &str, text: &str, longest: usize) -> Result<()> {
    check_length(param, text, longest)?;
    if text
        .chars()
        .any(|character| character.is_control() && !matches!(character, '\n' | '\r' | '\t'))
    {
        return Err(invalid!(param, "error-control-characters"));
    }
    Ok(())
}

pub fn check_length(param: &str, text: &str, longest: usize) -> Result<()> {
    if text.len() > longest && text.chars().count() > longest {
        return Err(invalid!(param, "error-too-long", max = longest));
    }
    Ok(())
}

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

pub fn checked_email(email: &str) -> Result<String> {
    let email = normal_email(email);
    let plain = !email.chars().any(|character| {
        character.is_control() || character.is_whitespace() || "<>\"".contains(character)
    });
    if plain && email.len() <= 254 && email.parse::<lettre::Address>().is_ok() {
        Ok(email)
    } else {
        Err(invalid!("email", "error-email"))
    }
}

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
