//! Where a setting's text comes from: a flag, else the environment, else the file, else its
//! default.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;

use super::value::Value;
use super::{ConfigError, SETTINGS};
use crate::model::common::text::decode_text;

const PREFIX: &str = "ELEKTROHUB_";
/// Ends the name of a setting that names a file with another setting's value.
const FILE_SUFFIX: &str = "_file";
/// The settings that only the file can hold.
const TABLES: [&str; 5] = ["scopes", "plans", "sso", "brand", "services"];

/// What the operator gave, not yet parsed.
#[derive(Default)]
pub struct Sources {
    given: BTreeMap<String, Given>,
    /// The [`TABLES`] that the file holds.
    tables: toml::Table,
}

#[derive(Clone)]
struct Given {
    text: String,
    /// How to tell the operator where it came from.
    origin: String,
    source: Source,
}

/// In the order of precedence.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Flag,
    Environment,
    File,
}

impl Sources {
    /// Reads the settings file too, if a flag or the environment names one.
    pub fn gather(
        flags: impl IntoIterator<Item = (String, String)>,
        environment: impl IntoIterator<Item = (OsString, OsString)>,
    ) -> Result<Self, ConfigError> {
        let mut sources = Self::default();

        for (name, text) in flags {
            let flag = format!("--{}", name.replace('_', "-"));
            sources.offer(&name, &text, flag, Source::Flag)?;
        }

        for (variable, text) in environment {
            let variable = variable.to_string_lossy().into_owned();
            let Some(name) = variable.strip_prefix(PREFIX) else {
                continue;
            };
            let Some(text) = text.to_str() else {
                return Err(ConfigError(format!("{variable} is not UTF-8 text")));
            };
            if is_service_link(name, text) {
                continue;
            }

            sources.offer(
                &name.to_ascii_lowercase(),
                text,
                variable,
                Source::Environment,
            )?;
        }

        if let Some(Given {
            text: path, origin, ..
        }) = sources.given.get("config").cloned()
        {
            let bytes = std::fs::read(&path).map_err(|error| {
                ConfigError(format!("cannot read {path}, named by {origin}: {error}"))
            })?;
            sources.read_file(&path, &bytes)?;
        }

        for setting in SETTINGS {
            if let Some(name) = setting.name.strip_suffix(FILE_SUFFIX) {
                sources.read_secret(name, setting.name)?;
            }
        }

        Ok(sources)
    }

    /// Takes the setting `name` from the file that `file_setting` names, if that comes first.
    fn read_secret(&mut self, name: &str, file_setting: &str) -> Result<(), ConfigError> {
        let Some(file) = self.given.remove(file_setting) else {
            return Ok(());
        };

        match self.given.get(name) {
            Some(direct) if direct.source < file.source => return Ok(()),
            Some(direct) if direct.source == file.source => {
                return Err(ConfigError(format!(
                    "settings {} and {} are both given; keep one",
                    direct.origin, file.origin
                )));
            }
            _ => {}
        }

        // Not the path: somebody may have put the secret itself in its place.
        let origin = format!("the file named by {}", file.origin);
        let bytes = std::fs::read(&file.text)
            .map_err(|error| ConfigError(format!("cannot read {origin}: {error}")))?;
        let text = decode_text(&bytes)
            .ok_or_else(|| ConfigError(format!("{origin} is not UTF-8 text; save it as UTF-8")))?;

        // An empty one must not mean the default, which would be a new key or a new database.
        let text = text.trim().to_owned();
        if text.is_empty() {
            return Err(ConfigError(format!("{origin} is empty")));
        }

        let origin = format!("{name} in {origin}");
        self.given.insert(
            name.to_owned(),
            Given {
                text,
                origin,
                source: file.source,
            },
        );
        Ok(())
    }

    /// The first source to give a setting wins. An empty text gives nothing.
    fn offer(
        &mut self,
        name: &str,
        text: &str,
        origin: String,
        source: Source,
    ) -> Result<(), ConfigError> {
        if !SETTINGS.iter().any(|setting| setting.name == name) {
            return Err(ConfigError(format!(
                "unknown setting {origin}; `elektrohub --help` lists the settings"
            )));
        }

        let text = text.trim().to_owned();
        if !text.is_empty() {
            self.given.entry(name.to_owned()).or_insert(Given {
                text,
                origin,
                source,
            });
        }

        Ok(())
    }

    fn read_file(&mut self, path: &str, bytes: &[u8]) -> Result<(), ConfigError> {
        let mut seen = BTreeSet::new();

        for (key, value) in parse_toml(path, bytes)? {
            let name = key.to_ascii_lowercase();
            let origin = format!("{key} in {path}");

            // `config` has been given already, or this file would not be read.
            if !seen.insert(name.clone()) || name == "config" {
                return Err(ConfigError(format!("setting {origin} is given twice")));
            }
            if TABLES.contains(&name.as_str()) {
                self.tables.insert(name, value);
                continue;
            }

            // Offered even without a text, so that an unknown name is reported before a wrong type.
            let text = plain_text(&value);
            self.offer(
                &name,
                text.as_deref().unwrap_or_default(),
                origin.clone(),
                Source::File,
            )?;
            if text.is_none() {
                return Err(ConfigError(format!(
                    "setting {origin} must be text, a whole number, true or false"
                )));
            }
        }

        Ok(())
    }

    pub(super) fn value(&self, name: &str) -> Value<'_> {
        if let Some(given) = self.given.get(name) {
            return Value {
                text: &given.text,
                origin: given.origin.clone(),
                is_given: true,
            };
        }

        let setting = SETTINGS.iter().find(|setting| setting.name == name);
        Value {
            text: setting
                .and_then(|setting| setting.default)
                .unwrap_or_default(),
            origin: format!("{PREFIX}{}", name.to_ascii_uppercase()),
            is_given: false,
        }
    }

    /// A path that the settings file names. A relative one starts at that file's folder.
    pub(super) fn beside_settings_file(&self, path: &str) -> PathBuf {
        let file = self.given.get("config").map(|given| Path::new(&given.text));
        file.and_then(Path::parent)
            .unwrap_or(Path::new(""))
            .join(path)
    }

    /// A table of the settings file; empty if there is none.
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

/// Kubernetes describes each service in variables named after it, and one may well
/// be called `elektrohub` or `elektrohub-db`. The value counts too, so that `ELEKTROHUB_PORT=8080`
/// is still refused as the mistake that it is.
fn is_service_link(name: &str, value: &str) -> bool {
    let words: Vec<&str> = name.split('_').collect();
    let is_address = ["tcp://", "udp://", "sctp://"]
        .iter()
        .any(|scheme| value.starts_with(scheme));

    let names_a_port = words.windows(3).any(|words| {
        words[0] == "PORT"
            && words[1].parse::<u16>().is_ok()
            && matches!(words[2], "TCP" | "UDP" | "SCTP")
    });
    let names_a_service = words
        .windows(2)
        .any(|words| matches!(words, ["SERVICE", "HOST" | "PORT"]));

    let is_first_port = words.last() == Some(&"PORT") && is_address;

    names_a_port || names_a_service || is_first_port
}

fn parse_toml(path: &str, bytes: &[u8]) -> Result<toml::Table, ConfigError> {
    let text = decode_text(bytes)
        .ok_or_else(|| ConfigError(format!("{path} is not UTF-8 text; save it as UTF-8")))?;

    // The parser's own report quotes the line, which may hold the master key.
    text.parse().map_err(|error: toml::de::Error| {
        let offset = error.span().map_or(0, |span| span.start);
        let before = &text.as_bytes()[..offset];
        let line = before.split(|byte| *byte == b'\n').count();

        let reason = error.message().replace('\n', "; ");
        ConfigError(format!("{path} is not valid TOML at line {line}: {reason}"))
    })
}

/// The value as a flag or an environment variable would spell it.
fn plain_text(value: &toml::Value) -> Option<String> {
    match value {
        toml::Value::String(text) => Some(text.clone()),
        toml::Value::Integer(number) => Some(number.to_string()),
        toml::Value::Boolean(flag) => Some(flag.to_string()),
        toml::Value::Array(items) => {
            let texts: Option<Vec<String>> = items.iter().map(plain_text).collect();
            Some(texts?.join(","))
        }
        _ => None,
    }
}
