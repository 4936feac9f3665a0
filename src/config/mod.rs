//! The settings, checked and typed.

mod settings;
mod sources;

use std::collections::BTreeMap;
use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;

use ipnet::IpNet;
use lettre::message::Mailbox;
use tracing::Level;

pub use self::settings::{SETTINGS, Setting};
pub use self::sources::{Sources, decode_text};
use crate::model::access::jwt::MAX_ACCESS_TOKEN_TTL;
use crate::model::access::key::MAX_RATE_LIMIT;
use crate::model::access::scope::{Scope, ScopeCatalog};
use crate::model::billing::plan::Plan;
use crate::model::common::network::{parse_network, parse_origin};
use crate::model::common::secret::Secret;
use crate::model::common::vault::Vault;

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct ConfigError(String);

#[derive(Clone, Debug)]
pub struct Config {
    pub listen: SocketAddr,
    pub data_dir: PathBuf,
    pub postgres_url: Option<Secret>,
    pub sqlite_path: PathBuf,
    pub database_pool: usize,
    pub auth_url: String,
    pub api_url: String,
    pub master_key: Option<Secret>,
    pub signup_open: bool,
    pub access_token_ttl: i64,
    pub access_token_typ: String,
    pub refresh_grace: i64,
    pub rate_limit: i64,
    pub trusted_proxies: Vec<IpNet>,
    pub webhooks_allow_private: bool,
    pub mail: Option<(Secret, Mailbox)>,
    pub metrics_listen: Option<SocketAddr>,
    pub log: Level,
    pub scopes: ScopeCatalog,
    pub plans: BTreeMap<String, Plan>,
    pub default_plan: String,
}

impl Config {
    pub fn new(sources: &Sources) -> Result<Self, ConfigError> {
        let number = |name: &str, min: i64, max: i64| {
            let in_range = |text: &str| {
                text.parse()
                    .ok()
                    .filter(|number| (min..=max).contains(number))
            };
            sources.required(
                name,
                &format!("a whole number from {min} to {max}"),
                in_range,
            )
        };
        let listen = sources.required("listen", AN_ADDRESS, parse_address)?;
        let own_url =
            sources.required("listen", AN_ADDRESS, |text| Some(format!("http://{text}")))?;
        let public_url = |name: &str| {
            let url = sources.optional(
                name,
                "an http or https address with no path, such as https://api.example.com",
                parse_origin,
            );
            url.map(|url| url.unwrap_or_else(|| own_url.clone()))
        };
        let data_dir: PathBuf =
            sources.required("data_dir", "a folder", |text| Some(text.into()))?;
        let postgres = |text: &str| {
            (text.starts_with("postgres://") || text.starts_with("postgresql://"))
                .then(|| text.into())
        };
        let master_key =
            |text: &str| Some(Secret::from(text)).filter(|key| Vault::new(key).is_some());
        let plans = plans(sources)?;
        Ok(Self {
            listen,
            sqlite_path: data_dir.join("elektrohub.db"),
            data_dir,
            postgres_url: sources.optional(
                "database_url",
                "a postgres:// URL; leave it unset for SQLite",
                postgres,
            )?,
            database_pool: usize::try_from(number("database_pool", 1, 1000)?).unwrap_or(1),
            auth_url: public_url("auth_url")?,
            api_url: public_url("api_url")?,
            master_key: sources.optional(
                "master_key",
                "base64 of 32 bytes, as `openssl rand -base64 32` prints",
                master_key,
            )?,
            signup_open: sources.required("signup", "open or closed", |text| {
                choose(text, "open", "closed")
            })?,
            access_token_ttl: number("access_token_ttl", 1, MAX_ACCESS_TOKEN_TTL)?,
            access_token_typ: sources.required("access_token_typ", "JWT or at+jwt", |text| {
                matches!(text, "JWT" | "at+jwt").then(|| text.into())
            })?,
            refresh_grace: number("refresh_grace", 0, 3600)?,
            rate_limit: number("rate_limit", 1, MAX_RATE_LIMIT)?,
            trusted_proxies: sources
                .optional(
                    "trusted_proxies",
                    "CIDRs separated by commas, such as 127.0.0.1/32,::1/128",
                    |text| {
                        text.split([',', ' '])
                            .filter(|network| !network.is_empty())
                            .map(parse_network)
                            .collect()
                    },
                )?
                .unwrap_or_default(),
            webhooks_allow_private: sources.required(
                "webhooks_allow_private",
                "true or false",
                |text| choose(text, "true", "false"),
            )?,
            mail: mail(sources)?,
            metrics_listen: sources.optional("metrics_listen", AN_ADDRESS, parse_address)?,
            log: sources.required("log", "error, warn or info", |text| {
                text.parse().ok().filter(|level| *level <= Level::INFO)
            })?,
            scopes: scopes(sources)?,
            default_plan: sources.required("default_plan", "the name of a plan", |name| {
                plans.contains_key(name).then(|| name.into())
            })?,
            plans,
        })
    }

    /// With port 0 the system picks the port, and the default public addresses must follow it.
    pub fn bound_to(&mut self, address: SocketAddr) {
        for url in [&mut self.auth_url, &mut self.api_url] {
            if let Some(host) = url.strip_suffix(":0") {
                *url = format!("{host}:{}", address.port());
            }
        }
        self.listen = address;
    }

    pub fn is_https(&self) -> bool {
        self.auth_url.starts_with("https:")
    }
}

const AN_ADDRESS: &str = "an address and a port, such as 127.0.0.1:8080";

fn parse_address(text: &str) -> Option<SocketAddr> {
    text.to_socket_addrs().ok()?.min_by_key(SocketAddr::is_ipv6)
}

fn choose(text: &str, yes: &str, no: &str) -> Option<bool> {
    [(yes, true), (no, false)]
        .into_iter()
        .find(|(word, _)| text.eq_ignore_ascii_case(word))
        .map(|(_, choice)| choice)
}

fn mail(sources: &Sources) -> Result<Option<(Secret, Mailbox)>, ConfigError> {
    let smtp = |text: &str| {
        lettre::SmtpTransport::from_url(text)
            .is_ok()
            .then(|| Secret::from(text))
    };
    let Some(url) = sources.optional("smtp_url", "an smtp:// or smtps:// URL", smtp)? else {
        return Ok(None);
    };
    Ok(Some((
        url,
        sources.required(
            "mail_from",
            "the sender's e-mail address, since SMTP_URL is set",
            |text| text.parse().ok(),
        )?,
    )))
}

fn scopes(sources: &Sources) -> Result<ScopeCatalog, ConfigError> {
    let catalog = ScopeCatalog(sources.table("scopes")?);
    for (name, scope) in &catalog.0 {
        let fault = if Scope::parse(name).is_some() {
            "it is built in"
        } else if !ScopeCatalog::is_valid_name(name) {
            "a name is up to 64 ASCII letters, digits and : . _ - /"
        } else if scope.en.trim().is_empty() || scope.ru.trim().is_empty() {
            "`en` and `ru` must say what it allows"
        } else {
            continue;
        };
        return Err(ConfigError(format!(
            "setting scopes.{name:?} cannot be used: {fault}"
        )));
    }
    Ok(catalog)
}

fn plans(sources: &Sources) -> Result<BTreeMap<String, Plan>, ConfigError> {
    let mut plans: BTreeMap<String, Plan> = sources.table("plans")?;
    plans.entry("free".into()).or_default();
    let is_code = |currency: &str| {
        currency.len() == 3 && currency.bytes().all(|byte| byte.is_ascii_uppercase())
    };
    match plans.iter().find(|(_, plan)| !is_code(&plan.currency)) {
        Some((name, _)) => Err(ConfigError(format!(
            "setting plans.{name}.currency must be an ISO 4217 code, such as EUR"
        ))),
        None => Ok(plans),
    }
}
