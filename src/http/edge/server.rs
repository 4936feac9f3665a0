//! Accepting connections, timing them out, and draining them at shutdown.

use std::convert::Infallible;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::body::Body;
use axum::http::{Request, StatusCode};
use axum::response::{IntoResponse, Response};
use futures_util::FutureExt;
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::time::timeout;
use tokio_io_timeout::TimeoutWriter;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use super::Edge;
use crate::config::Config;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::Clock;
use crate::service::{Hub, metrics};

/// For a request's headers to arrive, which also bounds how long a connection may idle.
const HEADER_TIMEOUT: Duration = Duration::from_secs(20);
const WRITE_STALL_TIMEOUT: Duration = Duration::from_secs(10);
const DRAIN_TIMEOUT: Duration = Duration::from_secs(20);
/// How long a closing connection goes on reading, and dropping, what the client still sends.
const LINGER: Duration = Duration::from_secs(2);
/// Above the 32 KiB limit on headers, so that most refusals of them can still explain themselves.
const MAX_BUFFER: usize = 128 * 1024;
const ACCEPT_BACKLOG: u32 = 4096;
const ACCEPT_RETRY: Duration = Duration::from_millis(100);

/// A hub with its sockets open.
pub struct Server {
    pub hub: Hub,
    listener: TcpListener,
    metrics: Option<TcpListener>,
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

        let hub = Hub::open(config, clock).await?;
        hub.start().await?;

        Ok(Self {
            hub,
            listener,
            metrics,
        })
    }

    /// Serves until `hub.draining` is cancelled, then lets requests finish and stops the hub.
    pub async fn run(self) -> Result<()> {
        let Self {
            hub,
            listener,
            metrics,
        } = self;
        let connections = TaskTracker::new();

        if let Some(listener) = metrics {
            let observed = hub.clone();
            let answer = move |request: Request<Incoming>, _| {
                std::future::ready(answer_metrics(&observed, request.uri().path()))
            };
            tokio::spawn(accept(
                listener,
                hub.draining.clone(),
                connections.clone(),
                answer,
            ));
        }

        let edge = Arc::new(Edge::new(&hub));
        let answer = move |request, peer: SocketAddr| edge.clone().answer(request, peer.ip());
        accept(listener, hub.draining.clone(), connections.clone(), answer).await;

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

/// Gives each connection a task in `connections`, until `draining` is cancelled.
async fn accept<A, F>(
    listener: TcpListener,
    draining: CancellationToken,
    connections: TaskTracker,
    answer: A,
) where
    A: Fn(Request<Incoming>, SocketAddr) -> F + Clone + Send + Sync + 'static,
    F: Future<Output = Response> + Send + 'static,
{
    while let Some(accepted) = draining.run_until_cancelled(listener.accept()).await {
        match accepted {
            Ok((stream, peer)) => {
                let answer = answer.clone();
                let answer = move |request| answer(request, peer);

                connections.spawn(serve_connection(stream, draining.child_token(), answer));
            }
            Err(error) => {
                // Usually out of file descriptors, which only closing connections can mend.
                tracing::warn!(%error, "a connection could not be accepted");
                tokio::time::sleep(ACCEPT_RETRY).await;
            }
        }
    }
}

async fn serve_connection<F: Future<Output = Response>>(
    mut stream: TcpStream,
    draining: CancellationToken,
    answer: impl Fn(Request<Incoming>) -> F,
) {
    let _ = stream.set_nodelay(true);

    let finished = {
        let mut socket = pin!(TimeoutWriter::new(&mut stream));
        socket
            .as_mut()
            .set_timeout_pinned(Some(WRITE_STALL_TIMEOUT));

        let mut builder = http1::Builder::new();
        builder
            .timer(TokioTimer::new())
            .header_read_timeout(HEADER_TIMEOUT)
            .max_buf_size(MAX_BUFFER);

        let service = service_fn(|request| answer(request).map(Ok::<_, Infallible>));
        let mut connection = pin!(builder.serve_connection(TokioIo::new(socket), service));

        tokio::select! {
            biased;
            finished = connection.as_mut() => finished,
            () = draining.cancelled() => {
                connection.as_mut().graceful_shutdown();
                connection.await
            }
        }
    };

    // Closing with a refused body still arriving would reset the connection before the client had
    // read why.
    let was_answered = finished.err().is_none_or(|error| error.is_parse());
    if was_answered && !draining.is_cancelled() {
        // Boxed, since its buffer would otherwise be part of every open connection.
        Box::pin(linger(&mut stream)).await;
    }
}

async fn linger(stream: &mut TcpStream) {
    let _ = stream.shutdown().await;
    let _ = timeout(LINGER, tokio::io::copy(stream, &mut tokio::io::sink())).await;
}
