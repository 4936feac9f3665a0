//! Accepting connections, and draining them at shutdown.

mod dispatch;
mod error_bodies;

use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use axum::body::Body;
use axum::http::{Request, StatusCode};
use axum::response::{IntoResponse, Response};
use hyper::body::Incoming;
use tokio::net::{TcpListener, TcpSocket};
use tokio::time::timeout;
use tokio_util::task::TaskTracker;

use self::dispatch::Dispatcher;
use crate::config::Config;
use crate::http::edge::connection::{Connections, Responder};
use crate::http::gateway::Proxy;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::Clock;
use crate::service::{Hub, metrics};

const DRAIN_TIMEOUT: Duration = Duration::from_secs(20);
const ACCEPT_BACKLOG: u32 = 4096;
const ACCEPT_RETRY: Duration = Duration::from_millis(100);

/// A hub with its sockets open.
pub struct Server {
    pub hub: Hub,
    listener: TcpListener,
    metrics: Option<TcpListener>,
    proxy: Option<(TcpListener, Arc<Proxy>)>,
}

impl Server {
    /// Binds, opens the database and starts the background work.
    pub async fn bind(mut config: Config, clock: Clock) -> Result<Self> {
        let listener = listen(config.listen, "--listen")?;
        let metrics = match config.metrics_listen {
            Some(address) => Some(listen(address, "--metrics-listen")?),
            None => None,
        };
        config.bound_to(listener.local_addr().map_err(Problem::internal)?);

        let mut proxy_listener = None;
        if let Some(address) = &mut config.proxy_listen {
            let listener = listen(*address, "--proxy-listen")?;
            *address = listener.local_addr().map_err(Problem::internal)?;
            proxy_listener = Some(listener);
        }

        let hub = Hub::open(config, clock).await?;
        let proxy = match proxy_listener {
            Some(listener) => Some((listener, Arc::new(Proxy::new(&hub)?))),
            None => None,
        };
        hub.start().await?;

        Ok(Self {
            hub,
            listener,
            metrics,
            proxy,
        })
    }

    /// Serves until `hub.draining` is cancelled, then lets requests finish and stops the hub.
    pub async fn run(self) -> Result<()> {
        let Self {
            hub,
            listener,
            metrics,
            proxy,
        } = self;
        let connections = TaskTracker::new();

        if let Some(listener) = metrics {
            let observed = hub.clone();
            let answer = move |request: Request<Incoming>| {
                std::future::ready(answer_metrics(&observed, request.uri().path()))
            };
            let port = Port {
                listener,
                connections: Connections::of_hub(&hub.config),
            };
            tokio::spawn(accept(hub.clone(), port, connections.clone(), move |_| {
                answer.clone()
            }));
        }

        if let Some((listener, proxy)) = proxy {
            tokio::spawn(proxy.clone().close_idle_connections());

            let port = Port {
                listener,
                connections: Connections::of_proxy(&hub.config),
            };
            tokio::spawn(accept(
                hub.clone(),
                port,
                connections.clone(),
                move |peer| proxy.clone().responder(peer),
            ));
        }

        let dispatcher = Arc::new(Dispatcher::new(&hub));
        let responder_for = move |peer| {
            let dispatcher = dispatcher.clone();
            move |request| dispatcher.clone().answer(request, peer)
        };
        let port = Port {
            listener,
            connections: Connections::of_hub(&hub.config),
        };
        accept(hub.clone(), port, connections.clone(), responder_for).await;

        connections.close();
        if timeout(DRAIN_TIMEOUT, connections.wait()).await.is_err() {
            let open = connections.len();
            tracing::warn!(open, "some requests did not finish in time");
        }

        hub.stop().await
    }
}

/// `flag` is the setting that chose the address, for the error.
fn listen(address: SocketAddr, flag: &str) -> Result<TcpListener> {
    bind_socket(address).map_err(|error| {
        Problem::internal(format!(
            "cannot listen on {address}: {error}. Choose another with {flag}"
        ))
    })
}

fn bind_socket(address: SocketAddr) -> std::io::Result<TcpListener> {
    let socket = match address {
        SocketAddr::V4(_) => TcpSocket::new_v4()?,
        SocketAddr::V6(_) => TcpSocket::new_v6()?,
    };

    socket.set_reuseaddr(true)?;
    socket.bind(address)?;
    socket.listen(ACCEPT_BACKLOG)
}

fn answer_metrics(hub: &Hub, path: &str) -> Response {
    if path != "/metrics" {
        return (StatusCode::NOT_FOUND, Body::from("see /metrics\n")).into_response();
    }

    (
        [("content-type", metrics::CONTENT_TYPE)],
        metrics::render(hub),
    )
        .into_response()
}

struct Port {
    listener: TcpListener,
    connections: Connections,
}

/// Gives each connection a task in `tasks`, until the hub drains.
async fn accept<R: Responder>(
    hub: Hub,
    port: Port,
    tasks: TaskTracker,
    responder_for: impl Fn(IpAddr) -> R,
) {
    let (listener, connections) = (port.listener, Arc::new(port.connections));
    let next = async || (connections.free_place().await, listener.accept().await);

    while let Some((place, accepted)) = hub.draining.run_until_cancelled(next()).await {
        match accepted {
            Ok((stream, peer)) => {
                let connections = connections.clone();
                let draining = hub.draining.child_token();
                let responder = responder_for(peer.ip());

                tasks.spawn(async move {
                    connections
                        .serve(stream, peer.ip(), draining, responder)
                        .await;
                    drop(place);
                });
            }
            Err(error) => {
                // Usually out of file descriptors, which only closing connections can mend.
                tracing::warn!(%error, "a connection could not be accepted");
                tokio::time::sleep(ACCEPT_RETRY).await;
            }
        }
    }
}
