//! Every setting's name, default and line in `--help`.

/// One setting, which is at once a flag, an environment variable and a key in the settings file.
pub struct Setting {
    pub name: &'static str,
    pub default: Option<&'static str>,
    pub help: &'static str,
}

const fn setting(name: &'static str, default: Option<&'static str>, help: &'static str) -> Setting {
    Setting {
        name,
        default,
        help,
    }
}

/// A name that is not here is refused, so that a misspelt setting does not go unnoticed.
pub const SETTINGS: &[Setting] = &[
    setting("config", None, "TOML file with more settings"),
    setting(
        "listen",
        Some("127.0.0.1:8080"),
        "Address and port to serve on",
    ),
    setting(
        "proxy_listen",
        None,
        "Address and port on which to guard the services that have an upstream",
    ),
    setting(
        "idle_timeout",
        Some("75"),
        "Seconds that a connection may wait for its next request",
    ),
    setting(
        "key_cache_bytes",
        Some("268435456"),
        "Bytes of memory for the API keys that are in use",
    ),
    setting(
        "data_dir",
        Some("./data"),
        "Folder for the SQLite file and the master key",
    ),
    setting("database_url", None, "postgres://… instead of SQLite"),
    setting(
        "database_url_file",
        None,
        "File that holds the database's URL",
    ),
    setting(
        "database_pool",
        Some("10"),
        "Most database connections for requests",
    ),
    setting(
        "allow_lossy_failover",
        Some("false"),
        "Start with several PostgreSQL hosts although no standby is synchronous",
    ),
    setting(
        "auth_url",
        None,
        "Public address of the dashboard and OAuth: the issuer",
    ),
    setting(
        "api_url",
        None,
        "Public address of the API: the audience; by default the auth URL",
    ),
    setting(
        "master_key",
        None,
        "Base64 of 32 bytes that seal stored secrets; prefer the environment to this flag",
    ),
    setting("master_key_file", None, "File that holds the master key"),
    setting(
        "meter_api",
        Some("on"),
        "on, or off to leave out streams, records, reports and webhooks",
    ),
    setting(
        "signup",
        None,
        "open or closed; by default open only while the auth URL is on loopback",
    ),
    setting(
        "password_sign_in",
        Some("on"),
        "on, or off to leave only passkeys and single sign-on",
    ),
    setting(
        "access_token_ttl",
        Some("3600"),
        "Seconds that an access token lives",
    ),
    setting(
        "access_token_typ",
        Some("JWT"),
        "The access token's typ header: JWT or at+jwt",
    ),
    setting(
        "client_registration",
        Some("closed"),
        "closed, or open to let apps register themselves",
    ),
    setting(
        "default_scope",
        None,
        "Scopes of an authorization request that names none, and no service",
    ),
    setting(
        "refresh_grace",
        Some("30"),
        "Seconds in which a rotated refresh token yields the same successor",
    ),
    setting(
        "rate_limit",
        Some("1000"),
        "Requests a second per credential, per node",
    ),
    setting(
        "trusted_proxies",
        None,
        "CIDRs whose X-Forwarded-For is believed",
    ),
    setting(
        "webhooks_allow_private",
        Some("false"),
        "Permit loopback, private and plain-HTTP webhook targets",
    ),
    setting(
        "outbound_allow_private",
        Some("false"),
        "Permit apps' metadata documents and key sets on loopback and private hosts",
    ),
    setting(
        "smtp_url",
        None,
        "Mail server for password resets and address confirmation",
    ),
    setting(
        "smtp_url_file",
        None,
        "File that holds the mail server's URL",
    ),
    setting("mail_from", None, "Sender of that mail"),
    setting(
        "default_plan",
        Some("free"),
        "Plan of accounts that were given none",
    ),
    setting(
        "metrics_listen",
        None,
        "Address and port for Prometheus metrics",
    ),
    setting(
        "log",
        Some("info"),
        "error, warn or info; info logs every request",
    ),
];
