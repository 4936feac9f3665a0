//! The hub as the proxy in front of its services, on `PROXY_LISTEN`.

mod bodies;
mod exchange;
mod headers;
mod pool;
mod selection;
mod tools;
mod tunnel;
mod watchdog;

use std::net::IpAddr;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use axum::http::request::Parts;
use axum::http::{Method, Request};
use axum::response::{IntoResponse, Redirect, Response};
use bytes::Bytes;
use hyper::body::{Body as _, Incoming};
use parking_lot::Mutex;
use tokio::net::TcpStream;

use self::exchange::Exchange;
use self::selection::{Destination, ISSUER_METADATA_PATH, Target};
use self::tunnel::Tunnel;
use self::watchdog::Watchdog;
use super::metadata;
use super::verdict::{Hearing, Sight, Verdict};
use crate::http::edge::headers::check_headers;
use crate::http::edge::{self, Afterwards, Arrival, Responder, SharedBody, Surface};
use crate::model::common::problem::{Problem, Result};
use crate::service::Hub;
use crate::service::billing::attribution;

const SWEEP_INTERVAL: Duration = Duration::from_millis(500);

pub struct Proxy {
    hub: Hub,
    /// The one with the longest path first.
    targets: Vec<Target>,
}

impl Proxy {
    pub fn new(hub: &Hub) -> Result<Self> {
        Ok(Self {
            hub: hub.clone(),
            targets: selection::targets(&hub.config)?,
        })
    }

    pub fn responder(self: Arc<Self>, peer: IpAddr) -> impl Responder {
        Caller {
            watchdog: Arc::new(Watchdog::new(self.hub.draining.clone())),
            proxy: self,
            peer,
            tunnel: Mutex::default(),
        }
    }

    /// Runs until the hub drains.
    pub async fn close_idle_connections(self: Arc<Self>) {
        while !self.hub.draining.is_cancelled() {
            tokio::time::sleep(SWEEP_INTERVAL).await;

            for target in &self.targets {
                target.pool.close_expired();
            }
        }
    }
}

/// One connection to the proxy port. Its task also drives the upstream's connection, so the
/// watchdog stops both at once.
struct Caller {
    proxy: Arc<Proxy>,
    peer: IpAddr,
    watchdog: Arc<Watchdog>,
    /// Between a 101 and [`Responder::take_over`].
    tunnel: Mutex<Option<Box<Tunnel>>>,
}

/// Whose response a request gets.
enum Answer {
    Services(Response),
    /// A refusal, or a service's metadata.
    Own(Response),
}

impl From<Problem> for Answer {
    fn from(problem: Problem) -> Self {
        Self::Own(problem.into_response())
    }
}

impl Responder for Caller {
    fn answer(&self, request: Request<Incoming>) -> impl Future<Output = Response> + Send {
        attribution::scope(self.handle(request))
    }

    fn poll_may_go_on(&self, context: &mut Context<'_>) -> Poll<bool> {
        self.watchdog.poll_stream(context)
    }

    async fn take_over(&self, stream: &mut TcpStream, unread: Bytes) {
        let tunnel = self.tunnel.lock().take();
        if let Some(tunnel) = tunnel {
            tunnel.run(stream, unread).await;
        }
    }
}

impl Caller {
    async fn handle(&self, request: Request<Incoming>) -> Response {
        let hub = &self.proxy.hub;
        let (parts, body) = request.into_parts();
        let body = (!body.is_end_stream()).then(|| SharedBody::new(body));
        let mut arrival = Arrival::new(hub, &parts.headers, self.peer);

        let answer = self.pass_on(&parts, body.as_ref(), &arrival).await;
        let (mut response, is_read) = match answer.unwrap_or_else(Answer::from) {
            Answer::Services(response) => {
                arrival.find_caller(hub, &parts, None).await;
                arrival.log(hub, &parts, &response, None);
                (response, body.is_none_or(|body| body.is_end_stream()))
            }
            Answer::Own(mut response) => {
                let code = edge::refusal::code_of(&response);
                arrival.find_caller(hub, &parts, code).await;
                arrival.complete(
                    hub,
                    &parts,
                    Surface::Api,
                    &mut response,
                    |refusal, response| {
                        refusal.write_json(response);
                    },
                );
                match body {
                    Some(body) => (response, Box::pin(body.drain(&parts.headers)).await),
                    None => (response, true),
                }
            }
        };

        if !is_read {
            response.extensions_mut().insert(Afterwards::InputRemains);
        }
        response
    }

    async fn pass_on(
        &self,
        request: &Parts,
        body: Option<&SharedBody>,
        arrival: &Arrival,
    ) -> Result<Answer> {
        let hub = &self.proxy.hub;
        check_headers(&request.headers, Surface::Gateway)?;
        headers::check_framing(&request.headers)?;

        let (target, path) = match selection::destination(&self.proxy.targets, request)? {
            Destination::Service(target, path) => (target, path),
            Destination::Metadata(target) => {
                return describe(request, metadata::document(hub, &target.service));
            }
            Destination::IssuerMetadata => {
                let address = format!("{}{ISSUER_METADATA_PATH}", hub.config.auth_url);
                return describe(request, Redirect::temporary(&address).into_response());
            }
        };

        let mut hearing = Hearing::new(&target.service, Sight::Body);
        let judging = hearing.judge(
            hub,
            request.method.as_str(),
            &path,
            request.uri.query().unwrap_or_default(),
            &request.headers,
            arrival.address,
        );
        let admitted = match judging.await {
            Ok(Verdict::Admitted(admitted)) => Some(admitted),
            Ok(Verdict::Public) => None,
            Ok(Verdict::Preflight) => {
                return Ok(Answer::Own(edge::cors::answer_preflight(&request.headers)));
            }
            Err(problem) => return Ok(Answer::Own(hearing.refusal(&request.headers, problem))),
        };

        let mut read_body = None;
        if let Some(admitted) = &admitted
            && tools::must_be_checked(&hearing, admitted)
        {
            let checking = tools::check(hub, &mut hearing, admitted, request, body, arrival);
            match Box::pin(checking).await {
                Ok(bytes) => read_body = bytes,
                Err(problem) => return Ok(Answer::Own(hearing.refusal(&request.headers, problem))),
            }
        }

        let exchange = Exchange {
            guards_method: hearing.could_be_overridden(&request.method, &path),
            caller: self,
            target,
            hearing: &hearing,
            admitted,
            request,
            body,
            read_body,
            arrival,
        };
        Ok(match exchange.run().await {
            Ok(response) => Answer::Services(response),
            Err(problem) => Answer::Own(hearing.refusal(&request.headers, problem)),
        })
    }
}

fn describe(request: &Parts, description: Response) -> Result<Answer> {
    match request.method {
        Method::GET | Method::HEAD => Ok(Answer::Own(description)),
        Method::OPTIONS => Ok(Answer::Own(edge::cors::answer_preflight(&request.headers))),
        _ => Err(problem!(MethodNotAllowed, "error-method")),
    }
}
