//! The `[brand]` table.

use std::io::Read;
use std::path::Path;

use serde::Deserialize;
use url::Url;

use super::{ConfigError, Sources};
use crate::model::common::brand::{Brand, Logo};
use crate::model::common::color::Color;
use crate::model::common::language::Language;
use crate::model::common::names::check_name;

const MAX_LOGO_BYTES: usize = 1 << 20;
const MAX_KEY_PREFIX: usize = 24;

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct Table {
    name: Option<String>,
    logo: Option<String>,
    color: Option<String>,
    support_url: Option<String>,
    languages: Option<Vec<Language>>,
    key_prefix: Option<String>,
}

pub(super) fn brand(sources: &Sources) -> Result<Brand, ConfigError> {
    let table: Table = sources.table("brand")?;
    let default = Brand::default();
    let read_logo = |path: String| logo(&sources.beside_settings_file(&path));

    Ok(Brand {
        name: field("name", table.name, |text| name(&text))?.unwrap_or(default.name),
        logo: field("logo", table.logo, read_logo)?,
        color: field("color", table.color, |text| color(&text))?,
        support_url: field("support_url", table.support_url, |text| support_url(&text))?,
        languages: field("languages", table.languages, languages)?.unwrap_or(default.languages),
        key_prefix: field("key_prefix", table.key_prefix, key_prefix)?
            .unwrap_or(default.key_prefix),
    })
}

fn field<Given, Parsed>(
    name: &str,
    given: Option<Given>,
    parse: impl Fn(Given) -> Result<Parsed, String>,
) -> Result<Option<Parsed>, ConfigError> {
    let parsed = given.map(parse).transpose();
    parsed.map_err(|fault| ConfigError(format!("setting brand.{name} cannot be used: {fault}")))
}

fn name(text: &str) -> Result<String, String> {
    check_name("it", text).map_err(|problem| problem.to_string())?;
    Ok(text.trim().to_owned())
}

fn logo(path: &Path) -> Result<Logo, String> {
    let mut content = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| {
            file.take(MAX_LOGO_BYTES as u64 + 1)
                .read_to_end(&mut content)
        })
        .map_err(|error| format!("cannot read {}: {error}", path.display()))?;

    if content.len() > MAX_LOGO_BYTES {
        return Err("the file is larger than 1 MiB".into());
    }
    Logo::recognise(content).ok_or_else(|| "the file is not SVG, PNG, JPEG, GIF or WebP".into())
}

fn color(text: &str) -> Result<Color, String> {
    Color::parse(text).ok_or_else(|| "write it as #rrggbb, such as #0a7d55".into())
}

fn support_url(text: &str) -> Result<String, String> {
    match Url::parse(text) {
        Ok(url) if matches!(url.scheme(), "https" | "http" | "mailto") => Ok(url.into()),
        _ => Err("it must be an https, http or mailto address".into()),
    }
}

fn languages(given: Vec<Language>) -> Result<Vec<Language>, String> {
    if given.is_empty() {
        return Err("name en, ru or both".into());
    }

    Ok(given)
}

fn key_prefix(text: String) -> Result<String, String> {
    let is_word = |word: &str| {
        !word.is_empty()
            && word
                .bytes()
                .all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9'))
    };
    if text.len() > MAX_KEY_PREFIX || !text.split('_').all(is_word) {
        return Err(format!(
            "it is up to {MAX_KEY_PREFIX} lower-case ASCII letters and digits, with _ only between \
             them; acme gives acme_sk_…"
        ));
    }

    // Such a key would be taken for one of the hub's other secrets.
    if text.starts_with("eh_") || matches!(text.split('_').next(), Some("rt" | "whsec")) {
        return Err("the hub's other secrets start so".into());
    }

    Ok(text)
}
