//! Running the hub until a signal stops it.

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use tokio::signal::unix::{SignalKind, signal};

use super::output;
use crate::config::Config;
use crate::http::Server;
use crate::logging;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::Clock;

pub async fn run(config: Config) -> Result<()> {
    start(config).await?.run().await
}

/// A server that has said where it listens, and that SIGINT or SIGTERM will drain.
pub async fn start(config: Config) -> Result<Server> {
    logging::start(config.log);
    // Each live feed holds a socket, and the usual soft limit is 1,024.
    let files = getrlimit(Resource::Nofile);
    let _ = setrlimit(
        Resource::Nofile,
        Rlimit {
            current: files.maximum,
            ..files
        },
    );
    let server = Server::bind(config, Clock::system()).await?;

    let listen = |kind| signal(kind).map_err(Problem::internal);
    let (mut interrupt, mut terminate) = (
        listen(SignalKind::interrupt())?,
        listen(SignalKind::terminate())?,
    );
    // Handled, so that a file-size limit fails the write, as a full disk does, and does not kill the process.
    drop(listen(SignalKind::from_raw(
        rustix::process::Signal::XFSZ.as_raw(),
    ))?);
    let draining = server.hub.draining.clone();
    tokio::spawn(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
        tracing::info!("shutting down");
        draining.cancel();
    });

    let config = &server.hub.config;
    tracing::info!(listen = %config.listen, auth_url = config.auth_url, api_url = config.api_url, "started");
    let is_local = |url: &str| {
        ["http://127.", "http://localhost", "http://[::1]"]
            .iter()
            .any(|start| url.starts_with(start))
    };
    if [&config.auth_url, &config.api_url]
        .iter()
        .any(|url| url.starts_with("http:") && !is_local(url))
    {
        tracing::warn!(
            "AUTH_URL or API_URL is not https: passwords and keys will cross the network in the clear"
        );
    }
    output::write(&format!(
        "SmartElektroHub is listening on http://{}\n",
        config.listen
    ))?;
    Ok(server)
}
