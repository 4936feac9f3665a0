//! Running the hub until a signal stops it.

use std::net::IpAddr;

use rustix::process::{Resource, Signal, getrlimit, setrlimit};
use tokio::signal::unix::{SignalKind, signal};
use url::{Host, Url};

use super::output;
use crate::config::Config;
use crate::http::Server;
use crate::model::common::network::is_loopback_url;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::Clock;
use crate::model::identity::passkey;
use crate::runtime::logging;

pub async fn run(config: Config) -> Result<()> {
    start(config).await?.run().await
}

/// A server that has said where it listens, and that SIGINT or SIGTERM will drain.
pub async fn start(config: Config) -> Result<Server> {
    logging::start(config.log);
    raise_open_file_limit();

    let server = Server::bind(config, Clock::system()).await?;
    handle_signals(&server)?;
    announce(&server.hub.config)?;

    Ok(server)
}

/// Each live feed holds a socket, and the usual soft limit is 1,024.
fn raise_open_file_limit() {
    let mut limit = getrlimit(Resource::Nofile);
    limit.current = limit.maximum;
    let _ = setrlimit(Resource::Nofile, limit);
}

fn handle_signals(server: &Server) -> Result<()> {
    let listen = |kind| signal(kind).map_err(Problem::internal);
    let mut interrupt = listen(SignalKind::interrupt())?;
    let mut terminate = listen(SignalKind::terminate())?;

    // Handled, so that a file-size limit fails the write, as a full disk does, and does not kill
    // the process. The handler stays when its listener is dropped.
    let file_too_large = listen(SignalKind::from_raw(Signal::XFSZ.as_raw()))?;
    drop(file_too_large);

    let draining = server.hub.draining.clone();
    tokio::spawn(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
        tracing::info!("shutting down");
        draining.cancel();
    });

    Ok(())
}

/// Says where the hub listens, in the log and on standard output.
fn announce(config: &Config) -> Result<()> {
    tracing::info!(
        listen = %config.listen,
        auth_url = config.auth_url,
        api_url = config.api_url,
        "started"
    );
    for warning in super::config::warnings(config) {
        tracing::warn!("{warning}");
    }
    if !config.password_sign_in
        && config.providers.is_empty()
        && passkey::host_of(&config.auth_url).is_err()
    {
        tracing::warn!(
            "nobody can sign in: PASSWORD_SIGN_IN is off, there is no [sso] table, and AUTH_URL allows no passkeys"
        );
    }

    let hosts = [&config.auth_url, &config.api_url].map(|url| Reach::of(url));
    if hosts.contains(&Reach::Nowhere) {
        tracing::warn!(
            "the hub advertises an address that no client can use; \
             set AUTH_URL and API_URL to its public addresses"
        );
    }
    if hosts.contains(&Reach::InTheClear) {
        tracing::warn!(
            "AUTH_URL or API_URL is not https: \
             passwords and keys will cross the network in the clear"
        );
    }

    let listen = config.listen;
    output::write(&format!(
        "SmartElektroHub is listening on http://{listen}\n"
    ))?;

    for service in config
        .services
        .iter()
        .filter(|service| service.upstream.is_some())
    {
        if let Some(address) = config.proxy_listen {
            output::write(&format!("It guards {}, on {address}\n", service.url()))?;
        }
    }
    Ok(())
}

/// How a client gets to one of the hub's public addresses.
#[derive(PartialEq, Eq)]
enum Reach {
    Safely,
    InTheClear,
    /// `0.0.0.0` or `[::]`, taken from `--listen`.
    Nowhere,
}

impl Reach {
    fn of(address: &str) -> Self {
        let Ok(url) = Url::parse(address) else {
            return Self::Nowhere;
        };

        let ip: Option<IpAddr> = match url.host() {
            Some(Host::Ipv4(ip)) => Some(ip.into()),
            Some(Host::Ipv6(ip)) => Some(ip.into()),
            _ => None,
        };

        if ip.is_some_and(|ip| ip.is_unspecified()) {
            Self::Nowhere
        } else if url.scheme() == "http" && !is_loopback_url(address) {
            Self::InTheClear
        } else {
            Self::Safely
        }
    }
}
