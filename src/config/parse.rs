//! The kinds of value that settings have.

use std::net::{SocketAddr, ToSocketAddrs};

use ipnet::IpNet;
use tracing::Level;

use crate::model::common::network::parse_network;
use crate::model::common::secret::Secret;
use crate::model::common::vault::Vault;
use crate::model::identity::smtp::SmtpUrl;

/// Looks a host name up, and prefers its IPv4 address.
pub fn address(text: &str) -> Option<SocketAddr> {
    text.to_socket_addrs().ok()?.min_by_key(SocketAddr::is_ipv6)
}

pub fn postgres_url(text: &str) -> Option<Secret> {
    let is_postgres = text.starts_with("postgres://") || text.starts_with("postgresql://");
    is_postgres.then(|| text.into())
}

pub fn master_key(text: &str) -> Option<Secret> {
    let key = Secret::from(text);
    Vault::new(&key).is_some().then_some(key)
}

pub fn typ(text: &str) -> Option<String> {
    matches!(text, "JWT" | "at+jwt").then(|| text.into())
}

/// Nothing more verbose than `info` is accepted.
pub fn level(text: &str) -> Option<Level> {
    let level: Level = text.parse().ok()?;
    (level <= Level::INFO).then_some(level)
}

pub fn networks(text: &str) -> Option<Vec<IpNet>> {
    text.split([',', ' '])
        .filter(|network| !network.is_empty())
        .map(parse_network)
        .collect()
}

pub fn smtp_url(text: &str) -> Option<Secret> {
    let is_usable = SmtpUrl::parse(text).is_some();
    is_usable.then(|| text.into())
}
