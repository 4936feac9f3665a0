//! One connection: its time-outs, its place among the node's, and how it closes.

use std::convert::Infallible;
use std::future::poll_fn;
use std::net::IpAddr;
use std::pin::{Pin, pin};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Once};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum::http::{HeaderValue, Request, header};
use axum::response::Response;
use bytes::Bytes;
use futures_util::stream::FuturesUnordered;
use futures_util::{FutureExt, StreamExt};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use ipnet::IpNet;
use parking_lot::Mutex;
use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;
use tokio_io_timeout::TimeoutWriter;
use tokio_util::sync::CancellationToken;

use super::socket::{Phase, Replies, SharedPhase, Socket};
use crate::config::Config;
use crate::model::common::network::{is_within, may_be_a_proxy, visitor};
use crate::runtime::keyed_semaphore::KeyedSemaphore;
use crate::service::common::sockets::SocketLimits;

const WRITE_STALL_TIMEOUT: Duration = Duration::from_secs(10);
/// How long a closing connection goes on reading, and dropping, what the client still sends.
const LINGER: Duration = Duration::from_secs(2);
/// Above the 32 KiB limit on headers, so that most refusals of them can still explain themselves.
const MAX_BUFFER: usize = 128 * 1024;

/// What a response says about its connection, as an extension.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Afterwards {
    /// It lasts until its reader leaves, under limits of its own.
    Streams,
    /// The client may still be sending a body that nobody will read.
    InputRemains,
    /// It has switched protocols, and goes to [`Responder::take_over`].
    Upgraded,
}

/// What answers one connection's requests.
pub trait Responder: Send + Sync + 'static {
    fn answer(&self, request: Request<Incoming>) -> impl Future<Output = Response> + Send;

    /// Asked before any bytes move. `Pending` holds the connection still, and `false` closes it.
    fn poll_may_go_on(&self, _: &mut Context<'_>) -> Poll<bool> {
        Poll::Ready(true)
    }

    /// `unread` has already been taken from the socket.
    fn take_over(&self, _: &mut TcpStream, _unread: Bytes) -> impl Future<Output = ()> + Send {
        async {}
    }
}

impl<A, F> Responder for A
where
    A: Fn(Request<Incoming>) -> F + Send + Sync + 'static,
    F: Future<Output = Response> + Send,
{
    fn answer(&self, request: Request<Incoming>) -> impl Future<Output = Response> + Send {
        self(request)
    }
}

/// The connections of one listener.
pub struct Connections {
    limits: SocketLimits,
    places: Arc<Semaphore>,
    peers: KeyedSemaphore<IpAddr>,
    trusted_proxies: Vec<IpNet>,
    idle_timeout: Duration,
    replies: Replies,
}

/// What a connection's requests share.
#[derive(Default)]
struct State {
    phase: SharedPhase,
    peers_place: Mutex<Option<OwnedSemaphorePermit>>,
    input_remains: AtomicBool,
    is_upgraded: AtomicBool,
}

impl Connections {
    pub fn of_hub(config: &Config) -> Self {
        Self::new(config, SocketLimits::of_hub(config), Replies::Prompt)
    }

    pub fn of_proxy(config: &Config) -> Self {
        Self::new(config, SocketLimits::of_proxy(), Replies::MayLast)
    }

    fn new(config: &Config, limits: SocketLimits, replies: Replies) -> Self {
        Self {
            places: Arc::new(Semaphore::new(limits.connections)),
            peers: KeyedSemaphore::new(limits.connections_per_peer),
            trusted_proxies: config.trusted_proxies.clone(),
            idle_timeout: config.idle_timeout,
            replies,
            limits,
        }
    }

    /// Until there is one, new connections wait in the system's queue.
    pub async fn free_place(&self) -> OwnedSemaphorePermit {
        let place = self.places.clone().acquire_owned().await;
        place.expect("the semaphore is never closed")
    }

    /// Answers the connection's requests until it closes.
    pub async fn serve(
        &self,
        mut stream: TcpStream,
        peer: IpAddr,
        draining: CancellationToken,
        responder: impl Responder,
    ) {
        let state = State::default();

        let peer = peer.to_canonical();
        if !may_be_a_proxy(peer) && !is_within(&self.trusted_proxies, peer) {
            let Some(place) = self.peers.try_take(&visitor(peer), 1) else {
                static WARNING: Once = Once::new();
                WARNING.call_once(|| tracing::warn!(%peer, "an address has too many connections; if it is your proxy, add it to TRUSTED_PROXIES"));

                return Box::pin(self.turn_away(stream)).await;
            };
            *state.peers_place.lock() = Some(place);
        }

        let _ = stream.set_nodelay(true);
        let service = service_fn(|request| {
            state.phase.set(Phase::Answering);
            responder
                .answer(request)
                .map(|response| Ok::<_, Infallible>(self.hand_over(&state, response)))
        });

        let (finished, unread) = {
            let mut socket = pin!(TimeoutWriter::new(Socket::new(
                &mut stream,
                &state.phase,
                self.replies
            )));
            socket
                .as_mut()
                .set_timeout_pinned(Some(self.write_stall_timeout()));
            let mut connection = self
                .builder()
                .serve_connection(TokioIo::new(socket), service);

            // In a set, which polls it only once it has been woken. Each poll of it takes two locks.
            let mut drained = FuturesUnordered::from_iter([draining.cancelled()]);
            let serving = poll_fn(|context| {
                if !ready!(responder.poll_may_go_on(context)) {
                    return Poll::Ready(None);
                }
                if drained.poll_next_unpin(context) == Poll::Ready(Some(())) {
                    Pin::new(&mut connection).graceful_shutdown();
                }
                connection.poll_unpin(context).map(Some)
            });

            let Some(finished) = serving.await else {
                return;
            };
            (finished, connection.into_parts().read_buf)
        };

        if finished.is_ok() && state.is_upgraded.load(Relaxed) {
            state.peers_place.lock().take();
            return Box::pin(responder.take_over(&mut stream, unread)).await;
        }

        // Closing while input still arrives would reset the connection before the client had read
        // its answer.
        let should_linger = match finished {
            Ok(()) => {
                state.input_remains.load(Relaxed)
                    || stream.try_read(&mut [0]).is_ok_and(|read| read > 0)
            }
            Err(error) => error.is_parse(),
        };
        if should_linger && !draining.is_cancelled() {
            // Boxed, since its buffer would otherwise be part of every open connection.
            Box::pin(linger(&mut stream, LINGER)).await;
        }
    }

    fn write_stall_timeout(&self) -> Duration {
        match self.replies {
            Replies::Prompt => WRITE_STALL_TIMEOUT,
            // A download may pause for longer, since what waits for its reader is one small buffer.
            Replies::MayLast => self.idle_timeout,
        }
    }

    fn builder(&self) -> http1::Builder {
        let mut builder = http1::Builder::new();
        builder
            .timer(TokioTimer::new())
            // Hyper starts this as soon as it awaits a request. The socket times the head itself.
            .header_read_timeout(self.idle_timeout)
            .half_close(true)
            .max_buf_size(MAX_BUFFER);

        builder
    }

    /// Notes what the response means for its connection.
    fn hand_over(&self, state: &State, mut response: Response) -> Response {
        let afterwards = response.extensions().get::<Afterwards>().copied();

        match afterwards {
            None => state.phase.set(Phase::Idle),
            Some(Afterwards::Streams) => {
                state.phase.set(Phase::Streaming);
                state.peers_place.lock().take();
            }
            // The phase stays, since what is still read is no new request.
            Some(Afterwards::InputRemains) => state.input_remains.store(true, Relaxed),
            Some(Afterwards::Upgraded) => {
                state.is_upgraded.store(true, Relaxed);
                return response;
            }
        }

        // When places run short, none is kept for a request that may never come.
        let is_crowded = self.places.available_permits() < self.limits.connections / 8;
        if afterwards.is_some() || is_crowded {
            let close = const { HeaderValue::from_static("close") };
            response.headers_mut().insert(header::CONNECTION, close);
        }

        response
    }

    /// Answers before any request is read, so that the connection costs next to nothing.
    async fn turn_away(&self, mut stream: TcpStream) {
        const BRIEFLY: Duration = Duration::from_millis(100);

        let max = self.limits.connections_per_peer;
        let body = serde_json::json!({ "error": {
            "code": "rate_limited",
            "message": format!("One address may have {max} connections open. Close some first."),
            "request_id": "",
        }})
        .to_string();
        let response = format!(
            "HTTP/1.1 429 Too Many Requests\r\ncontent-type: application/json\r\n\
             retry-after: 1\r\nconnection: close\r\ncontent-length: {}\r\n\r\n{body}",
            body.len()
        );

        let _ = timeout(BRIEFLY, stream.write_all(response.as_bytes())).await;
        linger(&mut stream, BRIEFLY).await;
    }
}

async fn linger(stream: &mut TcpStream, longest: Duration) {
    let _ = stream.shutdown().await;
    let _ = timeout(longest, tokio::io::copy(stream, &mut tokio::io::sink())).await;
}
