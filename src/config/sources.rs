//! Where a setting's text comes from: a flag, else the environment, else the file, else its default.

use std::collections::BTreeMap;
use std::ffi::OsString;

use serde::de::DeserializeOwned;

use super::{ConfigError, SETTINGS};

const PREFIX: &str = "ELEKTROHUB_";

#[derive(Default)]
pub struct Sources {
    /// Each setting's text, and how to tell the operator where it came from.
    texts: BTreeMap<String, (String, String)>,
    tables: toml::Table,
}

impl Sources {
    pub fn gather(
        flags: impl IntoIterator<Item = (String, String)>,
        environment: impl IntoIterator<Item = (OsString, OsString)>,
    ) -> Result<Self, ConfigError> {
        let mut sources = Self::default();
        for (name, text) in flags {
            sources.offer(&name, &text, format!("--{}", name.replace('_', "-")))?;
        }
        for (variable, text) in environment {
            let variable = variable.to_string_lossy().into_owned();
            if let Some(name) = variable.strip_prefix(PREFIX) {
                let text = text
                    .to_str()
                    .ok_or_else(|| ConfigError(format!("{variable} is not UTF-8 text")))?;
                sources.offer(&name.to_ascii_lowercase(), text, variable)?;
            }
        }
        if let Some((path, origin)) = sources.texts.get("config").cloned() {
            let bytes = std::fs::read(&path).map_err(|error| {
                ConfigError(format!("cannot read {path}, named by {origin}: {error}"))
            })?;
            sources.read_file(&path, &bytes)?;
        }
        Ok(sources)
    }

    /// The first source to give a setting wins. An empty text gives nothing.
    fn offer(&mut self, name: &str, text: &str, origin: String) -> Result<(), ConfigError> {
        if !SETTINGS.iter().any(|setting| setting.name == name) {
            return Err(ConfigError(format!(
                "unknown setting {origin}; `elektrohub --help` lists the settings"
            )));
        }
        if !text.trim().is_empty() {
            self.texts
                .entry(name.to_owned())
                .or_insert((text.trim().to_owned(), origin));
        }
        Ok(())
    }

    fn read_file(&mut self, path: &str, bytes: &[u8]) -> Result<(), ConfigError> {
        let text = decode_text(bytes)
            .ok_or_else(|| ConfigError(format!("{path} is not UTF-8 text; save it as UTF-8")))?;
        // The parser's own report quotes the line, which may hold the master key.
        let table: toml::Table = text.parse().map_err(|error: toml::de::Error| {
            let line = error.span().map_or(1, |span| {
                text.as_bytes()[..span.start]
                    .split(|byte| *byte == b'\n')
                    .count()
            });
            ConfigError(format!(
                "{path} is not valid TOML at line {line}: {}",
                error.message().replace('\n', "; ")
            ))
        })?;
        let mut seen = std::collections::BTreeSet::new();
        for (key, value) in table {
            let (name, origin) = (key.to_ascii_lowercase(), format!("{key} in {path}"));
            if !seen.insert(name.clone()) || name == "config" {
                return Err(ConfigError(format!("setting {origin} is given twice")));
            }
            if matches!(name.as_str(), "scopes" | "plans") {
                self.tables.insert(name, value);
            } else {
                let text = plain_text(&value);
                self.offer(&name, text.as_deref().unwrap_or_default(), origin.clone())?;
                text.ok_or_else(|| {
                    ConfigError(format!(
                        "setting {origin} must be text, a whole number, true or false"
                    ))
                })?;
            }
        }
        Ok(())
    }

    /// The refusal never quotes the value, which may be a secret.
    pub(super) fn optional<T>(
        &self,
        name: &str,
        expected: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>, ConfigError> {
        let default = SETTINGS
            .iter()
            .find(|setting| setting.name == name)
            .and_then(|setting| setting.default);
        let (text, origin) = match (self.texts.get(name), default) {
            (Some((text, origin)), _) => (text.as_str(), origin.as_str()),
            (None, Some(default)) => (default, name),
            (None, None) => return Ok(None),
        };
        parse(text)
            .map(Some)
            .ok_or_else(|| ConfigError(format!("setting {origin} must be {expected}")))
    }

    pub(super) fn required<T>(
        &self,
        name: &str,
        expected: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<T, ConfigError> {
        let missing = || {
            ConfigError(format!(
                "setting {PREFIX}{} must be {expected}",
                name.to_ascii_uppercase()
            ))
        };
        self.optional(name, expected, parse)?.ok_or_else(missing)
    }

    pub(super) fn table<T: DeserializeOwned + Default>(
        &self,
        name: &str,
    ) -> Result<T, ConfigError> {
        let Some(table) = self.tables.get(name) else {
            return Ok(T::default());
        };
        serde_path_to_error::deserialize(table.clone()).map_err(|error| {
            ConfigError(format!(
                "setting {name}.{} cannot be used: {}",
                error.path(),
                error.inner().message()
            ))
        })
    }
}

fn plain_text(value: &toml::Value) -> Option<String> {
    match value {
        toml::Value::String(text) => Some(text.clone()),
        toml::Value::Integer(number) => Some(number.to_string()),
        toml::Value::Boolean(flag) => Some(flag.to_string()),
        toml::Value::Array(items) => Some(
            items
                .iter()
                .map(plain_text)
                .collect::<Option<Vec<_>>>()?
                .join(","),
        ),
        _ => None,
    }
}

/// UTF-8, or the UTF-16 with a byte-order mark that Windows tools write.
pub fn decode_text(bytes: &[u8]) -> Option<String> {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let (pairs, odd) = bytes.as_chunks();
        String::from_utf16(&pairs.iter().copied().map(unit).collect::<Vec<_>>())
            .ok()
            .filter(|_| odd.is_empty())
    };
    let text = match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ => String::from_utf8(bytes.to_vec()).ok(),
    }?;
    (!text.contains('\0')).then(|| text.trim_start_matches('\u{feff}').to_owned())
}
