//! What the tests need of a hub that runs in their own process, and cannot get over HTTP.

use std::net::SocketAddr;

use serde_json::Value;

use crate::cli;
use crate::config::{Config, Sources};
use crate::http::Server;
use crate::http::api::openapi;
pub use crate::http::rest::openapi::Summary;
pub use crate::model::common::secret::{Secret, SecretHash};
pub use crate::model::common::time::{Clock, Time};
use crate::model::identity::actor::Actor;
use crate::service::billing::flush::{Flush, flush};
use crate::service::billing::synchronisation;
use crate::service::identity::accounts;
use crate::service::{Hub, janitor, metrics};

/// A running hub. Its methods panic on any failure.
pub struct Node(Hub);

/// An account's id and its two standard keys.
pub struct NewAccount {
    pub id: String,
    pub secret_key: Secret,
    pub publishable_key: Secret,
}

impl Node {
    /// Serves on a free loopback port, with the settings in these variables.
    pub async fn start(environment: Vec<(&str, String)>, clock: Clock) -> Self {
        let flags = [("listen".into(), "127.0.0.1:0".into())];
        let environment = environment
            .into_iter()
            .map(|(name, value)| (name.into(), value.into()));
        let config = Config::new(&Sources::gather(flags, environment).unwrap()).unwrap();

        let server = Server::bind(config, clock).await.unwrap();
        let node = Self(server.hub.clone());
        tokio::spawn(server.run());
        node
    }

    pub fn address(&self) -> SocketAddr {
        self.0.config.listen
    }

    /// Every route that its API has.
    pub fn routes(&self) -> Vec<Summary> {
        openapi::summaries(&self.0.config)
    }

    pub async fn create_account(&self, email: &str, password: &str) -> NewAccount {
        let created = accounts::create(&self.0, &Actor::COMMAND_LINE, email, "", &password.into())
            .await
            .unwrap();

        NewAccount {
            id: created.account.id.to_string(),
            secret_key: created.secret_key,
            publishable_key: created.publishable_key,
        }
    }

    /// Runs a command that manages accounts, members, keys or apps in this process, and returns what `--json` prints.
    pub async fn command(&self, line: &str) -> Value {
        cli::run_on(&self.0, line.split(' ')).await.unwrap()
    }

    /// Does the periodic clean-up now.
    pub async fn sweep(&self) {
        janitor::sweep(&self.0).await.unwrap();
    }

    /// Writes out the usage that is only counted in memory.
    pub async fn flush_usage(&self) {
        flush(&self.0, Flush::Everything).await.unwrap();
    }

    /// Writes the requests of the accounts whose plans have limits, and reads the other nodes'.
    pub async fn synchronise_limits(&self) {
        synchronisation::run_now(&self.0).await.unwrap();
    }

    /// What Prometheus would be sent.
    pub fn metrics(&self) -> String {
        metrics::render(&self.0)
    }

    /// How many checks have read the database.
    pub fn cold_checks(&self) -> u64 {
        self.0.metrics.cold_checks.get()
    }

    pub async fn stop(&self) {
        self.0.stop().await.unwrap();
    }
}
