//! Running the hub until a signal stops it.

use rustix::process::{Resource, Signal, getrlimit, setrlimit};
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
    if is_remote_http(&config.auth_url) || is_remote_http(&config.api_url) {
        tracing::warn!(
            "AUTH_URL or API_URL is not https: \
             passwords and keys will cross the network in the clear"
        );
    }

    let listen = config.listen;
    output::write(&format!(
        "SmartElektroHub is listening on http://{listen}\n"
    ))
}

fn is_remote_http(url: &str) -> bool {
    let loopback = ["http://127.", "http://localhost", "http://[::1]"];
    let is_local = loopback.iter().any(|start| url.starts_with(start));

    url.starts_with("http:") && !is_local
}
