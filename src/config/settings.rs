//! Every setting: its line in `--help`, its default, and how its text is read.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use ipnet::IpNet;
use lettre::message::Mailbox;
use tracing::Level;

use super::declare::Setting;
use super::{ConfigError, Sources, brand, parse, plans, scopes, sso};
use crate::model::access::guarded_service::GuardedService;
use crate::model::access::jwt::MAX_ACCESS_TOKEN_TTL;
use crate::model::access::key::MAX_RATE_LIMIT;
use crate::model::access::scope::{Catalog, Scopes};
use crate::model::billing::plan::Plan;
use crate::model::common::brand::Brand;
use crate::model::common::network::{is_loopback_url, parse_origin};
use crate::model::common::secret::Secret;
use crate::model::common::time::DAY;
use crate::model::identity::provider::Provider;

// What a refusal says that a setting must be.
const AN_ADDRESS: &str = "an address and a port, such as 127.0.0.1:8080";
const AN_ORIGIN: &str = "an http or https address with no path, such as https://api.example.com";
const A_POSTGRES_URL: &str = "a postgres:// URL; leave it unset for SQLite";
const A_MASTER_KEY: &str = "base64 of 32 bytes, as `openssl rand -base64 32` prints";
const SOME_NETWORKS: &str = "CIDRs separated by commas, such as 127.0.0.1/32,::1/128";
const AN_SMTP_URL: &str = "an smtp:// or smtps:// URL, with the password percent-encoded, \
    and with no parameter but tls=required, or for smtp:// tls=opportunistic or tls=none";
const A_SENDER: &str = "the sender's e-mail address, since SMTP_URL is set";

settings! {
    |value, sources|

    /// Address and port to serve on
    #[default = "127.0.0.1:8080"]
    listen: SocketAddr = value.required(AN_ADDRESS, parse::address)?;

    /// Address and port on which to guard the services that have an upstream
    proxy_listen: Option<SocketAddr> = value.optional(AN_ADDRESS, parse::address)?;

    /// Seconds that a connection may wait for its next request
    #[default = "75"]
    idle_timeout: Duration = Duration::from_secs(value.number(1..=DAY.unsigned_abs())?);

    /// Bytes of memory for the API keys that are in use
    #[default = "268435456"]
    key_cache_bytes: usize = value.bytes(1 << 20..=64 << 30)?;

    /// Folder for the SQLite file and the master key
    #[default = "./data"]
    data_dir: PathBuf = value.text().into();

    /// postgres://… instead of SQLite
    #[file = "File that holds the database's URL"]
    database_url: Option<Secret> = value.optional(A_POSTGRES_URL, parse::postgres_url)?;

    /// Most database connections for requests
    #[default = "10"]
    database_pool: usize = value.number(1..=1000)?;

    /// Start with several PostgreSQL hosts although no standby is synchronous
    #[default = "false"]
    allow_lossy_failover: bool = value.switch("true", "false")?;

    /// Public address of the dashboard and OAuth: the issuer
    auth_url: String = value
        .optional(AN_ORIGIN, parse_origin)?
        .unwrap_or_else(|| format!("http://{}", sources.value("listen").text()));

    /// Public address of the API: the audience; by default the auth URL
    api_url: String = value.optional(AN_ORIGIN, parse_origin)?.unwrap_or_else(|| auth_url.clone());

    /// Base64 of 32 bytes that seal stored secrets; prefer the environment to this flag
    #[file = "File that holds the master key"]
    master_key: Option<Secret> = value.optional(A_MASTER_KEY, parse::master_key)?;

    /// on, or off to leave out streams, records, reports and webhooks
    #[default = "on"]
    meter_api: bool = value.switch("on", "off")?;

    /// open or closed; by default open only while the auth URL is on loopback
    signup: bool = if value.is_given() {
        value.switch("open", "closed")?
    } else {
        is_loopback_url(&auth_url)
    };

    /// on, or off to leave only passkeys and single sign-on
    #[default = "on"]
    password_sign_in: bool = value.switch("on", "off")?;

    /// Seconds that an access token lives
    #[default = "3600"]
    access_token_ttl: i64 = value.number(1..=MAX_ACCESS_TOKEN_TTL)?;

    /// The access token's typ header: JWT or at+jwt
    #[default = "JWT"]
    access_token_typ: String = value.required("JWT or at+jwt", parse::typ)?;

    /// closed, or open to let apps register themselves
    #[default = "closed"]
    client_registration: bool = value.switch("open", "closed")?;

    /// Scopes of an authorization request that names none, and no service
    default_scope: Scopes = value.text().split([' ', ',']).collect();

    /// Seconds in which a rotated refresh token yields the same successor
    #[default = "30"]
    refresh_grace: i64 = value.number(0..=3600)?;

    /// Requests a second per credential, per node
    #[default = "1000"]
    rate_limit: i64 = value.number(1..=MAX_RATE_LIMIT)?;

    /// CIDRs whose X-Forwarded-For is believed
    trusted_proxies: Vec<IpNet> = value.required(SOME_NETWORKS, parse::networks)?;

    /// Permit loopback, private and plain-HTTP webhook targets
    #[default = "false"]
    webhooks_allow_private: bool = value.switch("true", "false")?;

    /// Permit apps' metadata documents and key sets on loopback and private hosts
    #[default = "false"]
    outbound_allow_private: bool = value.switch("true", "false")?;

    /// Mail server for password resets and address confirmation
    #[file = "File that holds the mail server's URL"]
    smtp_url: Option<Secret> = value.optional(AN_SMTP_URL, parse::smtp_url)?;

    /// Sender of that mail
    mail_from: Option<Mailbox> = match smtp_url {
        Some(_) => Some(value.required(A_SENDER, |text| text.parse().ok())?),
        None => None,
    };

    /// Plan of accounts that were given none
    #[default = "free"]
    default_plan: String = value.text().into();

    /// Address and port for Prometheus metrics
    metrics_listen: Option<SocketAddr> = value.optional(AN_ADDRESS, parse::address)?;

    /// error, warn or info; info logs every request
    #[default = "info"]
    log: Level = value.required("error, warn or info", parse::level)?;

    derived {
        /// The operator chose the data folder, and so may be taken to keep it.
        has_own_data_dir: bool = sources.value("data_dir").is_given();
        sqlite_path: PathBuf = data_dir.join("elektrohub.db");
        catalog: Catalog = scopes::catalog(sources, meter_api)?;
        plans: BTreeMap<String, Arc<Plan>> = plans::plans(sources)?;
        providers: Vec<Provider> = sso::providers(sources)?;
        brand: Brand = brand::brand(sources)?;
        /// They are checked against all the rest, so [`Config::new`] reads them last.
        services: Vec<GuardedService> = Vec::new();
    }
}
