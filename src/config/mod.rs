//! The settings, checked and typed. `settings.rs` declares them.

#[macro_use]
mod declare;

mod brand;
mod parse;
mod plans;
mod scopes;
mod services;
mod settings;
mod sources;
mod sso;
mod value;

use std::net::SocketAddr;

pub use self::declare::Setting;
pub use self::settings::{Config, SETTINGS};
pub use self::sources::Sources;
use crate::model::access::guarded_service::GuardedService;
use crate::model::oauth::openid::IdentityScope;

/// A sentence for the operator that names the setting at fault.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct ConfigError(String);

impl Config {
    /// Refuses the first setting that cannot be used.
    pub fn new(sources: &Sources) -> Result<Self, ConfigError> {
        let mut config = settings::read(sources)?;

        if !config.plans.contains_key(&config.default_plan) {
            return Err(sources.value("default_plan").refuse("the name of a plan"));
        }

        let is_known = |name| config.catalog.knows(name) || IdentityScope::parse(name).is_some();
        if !config.default_scope.iter().all(is_known) {
            let expected = "scopes that this hub has, separated by spaces";
            return Err(sources.value("default_scope").refuse(expected));
        }

        config.services = services::services(sources, &config)?;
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

    pub fn service(&self, name: &str) -> Option<&GuardedService> {
        self.services.iter().find(|service| service.name == name)
    }

    /// The one whose public address is exactly this.
    pub fn service_at(&self, url: &str) -> Option<&GuardedService> {
        self.services.iter().find(|service| service.has_url(url))
    }

    /// Whether browsers reach the dashboard over https.
    pub fn is_https(&self) -> bool {
        self.auth_url.starts_with("https:")
    }
}
