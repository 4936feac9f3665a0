//! The `[sso.NAME]` tables.

use std::collections::BTreeMap;

use serde::Deserialize;
use url::Url;

use super::{ConfigError, Sources};
use crate::model::common::text::decode_text;
use crate::model::identity::provider::{Provider, is_safe_address};

const GOOGLE: &str = "https://accounts.google.com";

#[derive(Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a table with a name, such as [sso.acme]"
)]
struct Table {
    issuer: String,
    client_id: String,
    /// Of any type, since the parser's own refusal would quote it.
    client_secret: Option<toml::Value>,
    client_secret_file: Option<String>,
    label: Option<String>,
    domains: Option<Vec<String>>,
    require_hd: Option<bool>,
}

pub(super) fn providers(sources: &Sources) -> Result<Vec<Provider>, ConfigError> {
    let tables: BTreeMap<String, Table> = sources.table("sso")?;

    tables
        .iter()
        .map(|(name, table)| {
            provider(name, table)
                .map_err(|fault| ConfigError(format!("setting sso.{name} cannot be used: {fault}")))
        })
        .collect()
}

fn provider(name: &str, table: &Table) -> Result<Provider, String> {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_".contains(&byte);
    if name.is_empty() || !name.bytes().all(is_plain) {
        return Err("its name may have only ASCII letters, digits, - and _".into());
    }

    let issuer = table.issuer.trim();
    let is_bare = |url: &Url| {
        url.query().is_none()
            && url.fragment().is_none()
            && url.password().is_none()
            && !url.path().contains("/.well-known/")
    };
    if !Url::parse(issuer).is_ok_and(|url| is_safe_address(&url) && is_bare(&url)) {
        return Err(
            "issuer must be an https address, or http on loopback, without /.well-known/…".into(),
        );
    }
    if table.client_id.trim().is_empty() {
        return Err("client_id is empty".into());
    }

    let label = table
        .label
        .as_deref()
        .map(str::trim)
        .filter(|label| !label.is_empty());
    Ok(Provider {
        name: name.to_owned(),
        label: label.unwrap_or(name).to_owned(),
        issuer: issuer.to_owned(),
        client_id: table.client_id.trim().to_owned(),
        client_secret: client_secret(table)?.into(),
        domains: table.domains.as_deref().map_or(Ok(Vec::new()), domains)?,
        require_hd: table
            .require_hd
            .unwrap_or(issuer.trim_end_matches('/') == GOOGLE),
    })
}

fn client_secret(table: &Table) -> Result<String, String> {
    let text = match (&table.client_secret, &table.client_secret_file) {
        (Some(toml::Value::String(text)), None) => text.clone(),
        (None, Some(path)) => {
            let bytes = std::fs::read(path)
                .map_err(|error| format!("cannot read client_secret_file: {error}"))?;
            decode_text(&bytes).ok_or("client_secret_file is not UTF-8 text")?
        }
        _ => return Err("give either client_secret or client_secret_file, as text".into()),
    };

    match text.trim() {
        "" => Err("its client secret is empty".into()),
        secret => Ok(secret.to_owned()),
    }
}

fn domains(given: &[String]) -> Result<Vec<String>, String> {
    // It could mean everybody or nobody.
    if given.is_empty() {
        return Err("domains is empty; leave it out to admit any address".into());
    }

    given
        .iter()
        .map(|domain| {
            idna::domain_to_ascii_strict(domain.trim()).map_err(|_| {
                format!("{domain:?} in domains is not a plain domain such as example.com")
            })
        })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_google_needs_hd_by_default() {
        for (issuer, expected) in [(GOOGLE, true), ("https://id.example", false)] {
            let table = format!("issuer = {issuer:?}\nclient_id = 'a'\nclient_secret = 'b'");
            let provider = provider("a", &toml::from_str(&table).unwrap()).unwrap();
            assert_eq!(provider.require_hd, expected);
        }
    }
}
