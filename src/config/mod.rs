//! The settings, checked and typed.

mod brand;
mod options;
mod plans;
mod services;
mod settings;
mod sources;
mod sso;

use std::collections::BTreeMap;
use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::sync::Arc;

use ipnet::IpNet;
use lettre::message::Mailbox;
use tracing::Level;

use self::options::Options;
pub use self::settings::{SETTINGS, Setting};
pub use self::sources::{Sources, decode_text};
use crate::model::access::guarded_service::GuardedService;
use crate::model::access::jwt::MAX_ACCESS_TOKEN_TTL;
use crate::model::access::key::MAX_RATE_LIMIT;
use crate::model::access::scope::{Catalog, OperatorScope, Scope, Scopes};
use crate::model::billing::plan::Plan;
use crate::model::common::brand::Brand;
use crate::model::common::network::{is_loopback_url, parse_network, parse_origin};
use crate::model::common::secret::Secret;
use crate::model::common::vault::Vault;
use crate::model::identity::smtp::SmtpUrl;
use crate::model::oauth::openid::IdentityScope;

const MAX_DATABASE_POOL: i64 = 1000;
const MAX_REFRESH_GRACE: i64 = 3600;

// What a refusal says that a setting must be.
const AN_ADDRESS: &str = "an address and a port, such as 127.0.0.1:8080";
const AN_ORIGIN: &str = "an http or https address with no path, such as https://api.example.com";
const A_POSTGRES_URL: &str = "a postgres:// URL; leave it unset for SQLite";
const A_MASTER_KEY: &str = "base64 of 32 bytes, as `openssl rand -base64 32` prints";
const SOME_NETWORKS: &str = "CIDRs separated by commas, such as 127.0.0.1/32,::1/128";
const AN_SMTP_URL: &str = "an smtp:// or smtps:// URL, with the password percent-encoded, \
    and with no parameter but tls=required, or for smtp:// tls=opportunistic or tls=none";
const A_SENDER: &str = "the sender's e-mail address, since SMTP_URL is set";

/// A sentence for the operator that names the setting at fault.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct ConfigError(String);

/// The checked settings. [`SETTINGS`] says what each one means.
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
    /// The SMTP URL, which may hold a password, and the sender.
    pub mail: Option<(Secret, Mailbox)>,
    pub metrics_listen: Option<SocketAddr>,
    pub log: Level,
    pub catalog: Catalog,
    pub plans: BTreeMap<String, Arc<Plan>>,
    pub default_plan: String,
    /// The settings that only the hub itself reads.
    pub options: Options,
}

impl Config {
    /// Refuses the first setting that cannot be used.
    pub fn new(sources: &Sources) -> Result<Self, ConfigError> {
        let listen = sources.required("listen", AN_ADDRESS, parse_address)?;
        let own_url =
            sources.required("listen", AN_ADDRESS, |text| Some(format!("http://{text}")))?;
        let data_dir: PathBuf =
            sources.required("data_dir", "a folder", |text| Some(text.into()))?;
        let plans = plans::plans(sources)?;
        let options = Options::new(sources)?;
        let auth_url = public_url(sources, "auth_url", &own_url)?;

        let mut config = Self {
            listen,
            sqlite_path: data_dir.join("elektrohub.db"),
            data_dir,
            postgres_url: sources.optional("database_url", A_POSTGRES_URL, parse_postgres_url)?,
            database_pool: database_pool(sources)?,
            api_url: public_url(sources, "api_url", &auth_url)?,
            signup_open: signup(sources, &auth_url)?,
            auth_url,
            master_key: sources.optional("master_key", A_MASTER_KEY, parse_master_key)?,
            access_token_ttl: number(sources, "access_token_ttl", 1, MAX_ACCESS_TOKEN_TTL)?,
            access_token_typ: sources.required("access_token_typ", "JWT or at+jwt", parse_typ)?,
            refresh_grace: number(sources, "refresh_grace", 0, MAX_REFRESH_GRACE)?,
            rate_limit: number(sources, "rate_limit", 1, MAX_RATE_LIMIT)?,
            trusted_proxies: trusted_proxies(sources)?,
            webhooks_allow_private: switch(sources, "webhooks_allow_private", "true", "false")?,
            mail: mail(sources)?,
            metrics_listen: sources.optional("metrics_listen", AN_ADDRESS, parse_address)?,
            log: sources.required("log", "error, warn or info", parse_level)?,
            catalog: catalog(sources, options.built_in_scopes())?,
            default_plan: default_plan(sources, &plans)?,
            plans,
            options,
        };

        config.options.services = services::services(sources, &config)?;
        config.options.default_scope = default_scope(sources, &config.catalog)?;
        Ok(config)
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

    pub(crate) fn service(&self, name: &str) -> Option<&GuardedService> {
        self.options
            .services
            .iter()
            .find(|service| service.name == name)
    }

    /// The one whose public address is exactly this.
    pub(crate) fn service_at(&self, url: &str) -> Option<&GuardedService> {
        self.options
            .services
            .iter()
            .find(|service| service.has_url(url))
    }

    pub(crate) fn brand(&self) -> &Brand {
        &self.options.brand
    }

    /// Whether browsers reach the dashboard over https.
    pub fn is_https(&self) -> bool {
        self.auth_url.starts_with("https:")
    }
}

/// Looks a host name up, and prefers its IPv4 address.
fn parse_address(text: &str) -> Option<SocketAddr> {
    text.to_socket_addrs().ok()?.min_by_key(SocketAddr::is_ipv6)
}

fn parse_postgres_url(text: &str) -> Option<Secret> {
    let is_postgres = text.starts_with("postgres://") || text.starts_with("postgresql://");
    is_postgres.then(|| text.into())
}

fn parse_master_key(text: &str) -> Option<Secret> {
    let key = Secret::from(text);
    Vault::new(&key).is_some().then_some(key)
}

fn parse_typ(text: &str) -> Option<String> {
    matches!(text, "JWT" | "at+jwt").then(|| text.into())
}

/// Nothing more verbose than `info` is accepted.
fn parse_level(text: &str) -> Option<Level> {
    let level: Level = text.parse().ok()?;
    (level <= Level::INFO).then_some(level)
}

fn parse_networks(text: &str) -> Option<Vec<IpNet>> {
    text.split([',', ' '])
        .filter(|network| !network.is_empty())
        .map(parse_network)
        .collect()
}

fn parse_smtp_url(text: &str) -> Option<Secret> {
    let is_usable = SmtpUrl::parse(text).is_some();
    is_usable.then(|| text.into())
}

fn number(sources: &Sources, name: &str, min: i64, max: i64) -> Result<i64, ConfigError> {
    let expected = format!("a whole number from {min} to {max}");

    sources.required(name, &expected, |text| {
        let number: i64 = text.parse().ok()?;
        (min..=max).contains(&number).then_some(number)
    })
}

/// A setting that is one of two words, in any case.
fn switch(sources: &Sources, name: &str, on: &str, off: &str) -> Result<bool, ConfigError> {
    sources.required(name, &format!("{on} or {off}"), |text| {
        if text.eq_ignore_ascii_case(on) {
            Some(true)
        } else if text.eq_ignore_ascii_case(off) {
            Some(false)
        } else {
            None
        }
    })
}

/// Unless the operator says, it is open only where no stranger can reach it.
fn signup(sources: &Sources, auth_url: &str) -> Result<bool, ConfigError> {
    if sources.is_given("signup") {
        switch(sources, "signup", "open", "closed")
    } else {
        Ok(is_loopback_url(auth_url))
    }
}

fn database_pool(sources: &Sources) -> Result<usize, ConfigError> {
    let size = number(sources, "database_pool", 1, MAX_DATABASE_POOL)?;
    Ok(usize::try_from(size).unwrap_or(1))
}

fn public_url(sources: &Sources, name: &str, default: &str) -> Result<String, ConfigError> {
    let url = sources.optional(name, AN_ORIGIN, parse_origin)?;
    Ok(url.unwrap_or_else(|| default.to_owned()))
}

fn trusted_proxies(sources: &Sources) -> Result<Vec<IpNet>, ConfigError> {
    let networks = sources.optional("trusted_proxies", SOME_NETWORKS, parse_networks)?;
    Ok(networks.unwrap_or_default())
}

fn mail(sources: &Sources) -> Result<Option<(Secret, Mailbox)>, ConfigError> {
    let url = sources.optional("smtp_url", AN_SMTP_URL, parse_smtp_url)?;
    let Some(url) = url else {
        return Ok(None);
    };

    let sender = sources.required("mail_from", A_SENDER, |text| text.parse().ok())?;
    Ok(Some((url, sender)))
}

fn catalog(sources: &Sources, built_in: &'static [Scope]) -> Result<Catalog, ConfigError> {
    let catalog = Catalog {
        built_in,
        added: sources.table("scopes")?,
    };

    for (name, scope) in &catalog.added {
        if let Some(fault) = scope_fault(name, scope, built_in) {
            return Err(ConfigError(format!(
                "setting scopes.{name:?} cannot be used: {fault}"
            )));
        }
    }

    Ok(catalog)
}

fn scope_fault(name: &str, scope: &OperatorScope, built_in: &[Scope]) -> Option<&'static str> {
    if built_in.iter().any(|scope| scope.as_str() == name) {
        Some("it is built in")
    } else if !Catalog::is_valid_name(name) {
        Some("a name is up to 64 ASCII letters, digits and : . _ - /")
    } else if scope.en.trim().is_empty() {
        Some("`en` must say what it allows")
    } else {
        None
    }
}

fn default_scope(sources: &Sources, catalog: &Catalog) -> Result<Scopes, ConfigError> {
    let expected = "scopes that this hub has, separated by spaces";
    let scopes = sources.optional("default_scope", expected, |text| {
        let scopes: Scopes = text.split([' ', ',']).collect();
        let is_known = |name| catalog.knows(name) || IdentityScope::parse(name).is_some();
        let are_known = scopes.iter().all(is_known);
        are_known.then_some(scopes)
    })?;

    Ok(scopes.unwrap_or_default())
}

fn default_plan(
    sources: &Sources,
    plans: &BTreeMap<String, Arc<Plan>>,
) -> Result<String, ConfigError> {
    sources.required("default_plan", "the name of a plan", |name| {
        plans.contains_key(name).then(|| name.into())
    })
}
