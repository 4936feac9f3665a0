//! Connections to one upstream.
//!
//! None has a task of its own. Whoever uses one drives it, so dropping it closes it at once, and a
//! request costs no switch between tasks.

use std::collections::VecDeque;
use std::io;
use std::sync::Arc;
use std::task::{Context, Waker};
use std::time::Duration;

use futures_util::FutureExt;
use hyper::client::conn::http1::{self, Connection, Parts, SendRequest};
use hyper_util::rt::TokioIo;
use parking_lot::Mutex;
use rustls::ClientConfig;
use rustls::crypto::aws_lc_rs;
use rustls::pki_types::ServerName;
use rustls_platform_verifier::BuilderVerifierExt;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio_rustls::TlsConnector;

use super::bodies::Upload;
use crate::model::access::guarded_service::Upstream;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::uptime;
use crate::service::common::sockets::SocketLimits;

const MAX_IDLE: usize = 1024;
/// For each direction. It is also the limit on a response's headers.
const MAX_BUFFER: usize = 64 * 1024;

/// A socket, with or without TLS.
pub trait Transport: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Transport for T {}

type Io = TokioIo<Box<dyn Transport>>;

/// One connection.
pub struct Link {
    pub sender: SendRequest<Upload>,
    connection: Option<Connection<Io, Upload>>,
    /// What is left once HTTP has ended on it, which after a 101 is the WebSocket.
    pub remains: Option<Parts<Io>>,
}

impl Link {
    /// Moves whatever bytes can move. Its failures reach the request that is under way.
    pub fn drive(&mut self, context: &mut Context<'_>) {
        if let Some(connection) = &mut self.connection
            && connection.poll_unpin(context).is_ready()
        {
            self.remains = self.connection.take().map(Connection::into_parts);
        }
    }

    /// Also notices that the upstream has closed it.
    fn is_ready(&mut self) -> bool {
        self.drive(&mut Context::from_waker(Waker::noop()));
        self.connection.is_some() && self.sender.is_ready()
    }
}

pub struct Pool {
    pub upstream: Upstream,
    /// Without an IPv6 address's brackets.
    host: String,
    tls: Option<(TlsConnector, ServerName<'static>)>,
    /// With the [`uptime`] at which each expires. The latest is last.
    idle: Mutex<VecDeque<(Box<Link>, Duration)>>,
    max_idle: usize,
}

impl Pool {
    pub fn new(upstream: Upstream) -> Result<Self> {
        let host = upstream
            .origin
            .host_str()
            .unwrap_or_default()
            .trim_matches(['[', ']'])
            .to_owned();

        let mut tls = None;
        if upstream.origin.scheme() == "https" {
            let failed = |error: &dyn std::fmt::Display| {
                Problem::internal(format!("cannot use TLS with the upstream {host}: {error}"))
            };
            let name = ServerName::try_from(host.clone()).map_err(|error| failed(&error))?;
            tls = Some((connector().map_err(|error| failed(&error))?, name));
        }

        Ok(Self {
            upstream,
            host,
            tls,
            idle: Mutex::default(),
            max_idle: MAX_IDLE.min(SocketLimits::of_proxy().connections / 4),
        })
    }

    /// The one that was used last, so that the rest expire when traffic falls.
    pub fn take_idle(&self) -> Option<Box<Link>> {
        loop {
            let (mut link, expires_at) = self.idle.lock().pop_back()?;
            if uptime() < expires_at && link.is_ready() {
                return Some(link);
            }
        }
    }

    /// Closes it, unless both its request and its response have been sent whole.
    pub fn put_back(&self, mut link: Box<Link>) {
        if !link.is_ready() {
            return;
        }

        let mut idle = self.idle.lock();
        if idle.len() < self.max_idle {
            idle.push_back((link, uptime() + self.upstream.keep_alive));
        }
    }

    pub fn close_expired(&self) {
        let now = uptime();
        self.idle.lock().retain(|(_, expires_at)| now < *expires_at);
    }

    pub async fn connect(&self) -> Result<Box<Link>> {
        let connected = tokio::time::timeout(self.upstream.connect_timeout, self.open()).await;

        connected
            .unwrap_or_else(|_| Err(io::ErrorKind::TimedOut.into()))
            .map_err(|error| {
                problem!(BadGateway, "error-upstream-unreachable").because(format!(
                    "cannot connect to {}: {error}",
                    self.upstream.origin
                ))
            })
    }

    async fn open(&self) -> io::Result<Box<Link>> {
        let port = self
            .upstream
            .origin
            .port_or_known_default()
            .unwrap_or_default();
        let stream = TcpStream::connect((self.host.as_str(), port)).await?;
        stream.set_nodelay(true)?;

        let transport: Box<dyn Transport> = match &self.tls {
            Some((connector, name)) => Box::new(connector.connect(name.clone(), stream).await?),
            None => Box::new(stream),
        };
        let handshake = http1::Builder::new()
            .max_buf_size(MAX_BUFFER)
            .writev(false)
            .handshake(TokioIo::new(transport));
        let (sender, connection) = handshake.await.map_err(io::Error::other)?;

        Ok(Box::new(Link {
            sender,
            connection: Some(connection),
            remains: None,
        }))
    }
}

/// It trusts the system's certificates, or those in `SSL_CERT_FILE`.
fn connector() -> Result<TlsConnector, rustls::Error> {
    let mut config = ClientConfig::builder_with_provider(Arc::new(aws_lc_rs::default_provider()))
        .with_safe_default_protocol_versions()?
        .with_platform_verifier()?
        .with_no_client_auth();
    config.alpn_protocols = vec![b"http/1.1".to_vec()];

    Ok(Arc::new(config).into())
}
