//! The settings that the library does not export, so that they can grow without breaking a program.

use std::net::SocketAddr;
use std::ops::RangeInclusive;
use std::time::Duration;

use super::{AN_ADDRESS, ConfigError, Sources, brand, number, parse_address, sso, switch};
use crate::model::access::guarded_service::GuardedService;
use crate::model::access::scope::{Scope, Scopes};
use crate::model::common::brand::Brand;
use crate::model::common::time::DAY;
use crate::model::identity::provider::Provider;

#[derive(Clone, Debug)]
#[allow(
    clippy::struct_excessive_bools,
    reason = "they are independent settings"
)]
pub struct Options {
    /// How long a connection may wait for its next request.
    pub(crate) idle_timeout: Duration,
    pub(crate) key_cache_bytes: usize,
    pub(crate) password_sign_in: bool,
    pub(crate) meter_api: bool,
    pub(crate) client_registration: bool,
    pub(crate) outbound_allow_private: bool,
    pub(crate) allow_lossy_failover: bool,
    /// The operator chose the data folder, and so may be taken to keep it.
    pub(crate) has_own_data_dir: bool,
    pub(crate) providers: Vec<Provider>,
    pub(crate) brand: Brand,

    pub(crate) services: Vec<GuardedService>,
    pub(crate) default_scope: Scopes,
    pub(crate) proxy_listen: Option<SocketAddr>,
}

impl Options {
    pub(super) fn new(sources: &Sources) -> Result<Self, ConfigError> {
        Ok(Self {
            idle_timeout: seconds(sources, "idle_timeout", DAY)?,
            key_cache_bytes: cache_bytes(sources, "key_cache_bytes")?,
            password_sign_in: switch(sources, "password_sign_in", "on", "off")?,
            meter_api: switch(sources, "meter_api", "on", "off")?,
            client_registration: switch(sources, "client_registration", "open", "closed")?,
            outbound_allow_private: switch(sources, "outbound_allow_private", "true", "false")?,
            allow_lossy_failover: switch(sources, "allow_lossy_failover", "true", "false")?,
            has_own_data_dir: sources.is_given("data_dir"),
            providers: sso::providers(sources)?,
            brand: brand::brand(sources)?,

            // These two name scopes, so they are read once those are known.
            services: Vec::new(),
            default_scope: Scopes::default(),
            proxy_listen: sources.optional("proxy_listen", AN_ADDRESS, parse_address)?,
        })
    }

    pub(super) fn built_in_scopes(&self) -> &'static [Scope] {
        if self.meter_api {
            Scope::ALL
        } else {
            &[Scope::AccountRead]
        }
    }
}

fn seconds(sources: &Sources, name: &str, max: i64) -> Result<Duration, ConfigError> {
    let seconds = number(sources, name, 1, max)?;
    Ok(Duration::from_secs(seconds.unsigned_abs()))
}

fn cache_bytes(sources: &Sources, name: &str) -> Result<usize, ConfigError> {
    const RANGE: RangeInclusive<u64> = 1 << 20..=64 << 30;

    let (least, most) = RANGE.into_inner();
    let expected = format!("a number of bytes from {least} to {most}, with no unit");
    let bytes: u64 = sources.required(name, &expected, |text| {
        text.parse().ok().filter(|bytes| RANGE.contains(bytes))
    })?;

    Ok(bytes.try_into().unwrap_or(usize::MAX))
}
