//! Passing one admitted request to its upstream, and the response back.

use std::error::Error;
use std::future::poll_fn;
use std::pin::pin;
use std::task::{Context, Poll, Waker, ready};

use axum::body::Body;
use axum::http::request::Parts;
use axum::http::{HeaderName, HeaderValue, Request, StatusCode, Uri, Version, header};
use axum::response::Response;
use bytes::Bytes;
use hyper::body::Incoming;

use super::bodies::{Download, MethodInForm, Upload};
use super::pool::Link;
use super::selection::Target;
use super::tunnel::Tunnel;
use super::watchdog::{Alarm, Stage, Watch};
use super::{Caller, headers};
use crate::http::edge::headers::header_text;
use crate::http::edge::{Afterwards, Arrival, SharedBody, credential};
use crate::http::gateway::verdict::{Admitted, Hearing};
use crate::http::gateway::{caching, identity};
use crate::model::access::method_override::FormScanner;
use crate::model::common::network::visitor;
use crate::model::common::party::Party;
use crate::model::common::problem::{Problem, Result};

/// The rate limit's three headers, and the request's id.
const ADDED_TO_RESPONSE: usize = 4;
const METHOD_OVERRIDE: HeaderName = HeaderName::from_static("x-http-method-override");

pub struct Exchange<'a> {
    pub caller: &'a Caller,
    pub target: &'a Target,
    pub hearing: &'a Hearing<'a>,
    pub admitted: Option<Admitted<'a>>,
    pub request: &'a Parts,
    pub body: Option<&'a SharedBody>,
    /// All of `body`, if the hub had to read it.
    pub read_body: Option<Bytes>,
    pub arrival: &'a Arrival,
    /// The body must not name another method.
    pub guards_method: bool,
}

type Answered = (Response<Incoming>, Box<Link>);

impl Exchange<'_> {
    pub async fn run(&self) -> Result<Response> {
        let watch = self.begin()?;

        let mut sending = pin!(self.send());
        let watched = poll_fn(|context| {
            ready!(watch.poll_waiting(context)).map_err(|alarm| self.explain(alarm))?;
            sending.as_mut().poll(context)
        });
        let (response, link) = watched.await?;

        self.respond(response, link, watch)
    }

    fn begin(&self) -> Result<Watch> {
        let address = self.arrival.address;
        let party = match &self.admitted {
            Some(admitted) => admitted.principal.party(),
            None => Party::Visitor(visitor(address)),
        };
        let Some(place) = self.target.places.try_take(&party, 1) else {
            return Err(
                problem!(RateLimited, "error-limit-open", max = self.target.max_open)
                    .retry_after(1),
            );
        };

        let hub = &self.caller.proxy.hub;
        let lease = self
            .admitted
            .as_ref()
            .zip(self.hearing.needed.as_deref())
            .map(|(admitted, needed)| admitted.lease(hub, &self.request.headers, address, needed));
        let patience = self.target.pool.upstream.response_timeout;

        Ok(self
            .caller
            .watchdog
            .watch(self.arrival, lease, patience, place))
    }

    fn is_upgrade(&self) -> bool {
        self.body.is_none() && headers::asks_for_websocket(self.request)
    }

    fn upstream_request(&self) -> Result<Request<Upload>> {
        let mut headers = headers::for_upstream(self.target, self.request, self.arrival)?;
        if let Some(admitted) = &self.admitted {
            identity::add(&mut headers, &admitted.principal)?;
        }
        if self.is_upgrade() {
            headers::add_upgrade(&mut headers);
        }

        let mut scanner = None;
        if self.guards_method {
            // Laravel also looks for `_method` in JSON, but this header comes first there.
            headers.insert(METHOD_OVERRIDE, const { HeaderValue::from_static("POST") });

            let content_type = header_text(&headers, &header::CONTENT_TYPE).unwrap_or_default();
            scanner = FormScanner::for_type(content_type).map(Box::new);

            if scanner.is_some() && headers.contains_key(header::CONTENT_ENCODING) {
                return Err(invalid!("Content-Encoding", "error-form-encoded"));
            }
        }

        let upload = match (&self.read_body, self.body) {
            (None, Some(body)) => {
                Upload::Streamed(body.clone(), self.caller.watchdog.clone(), scanner)
            }
            (bytes, _) => Upload::Whole(bytes.clone()),
        };
        let mut request = Request::new(upload);
        *request.method_mut() = self.request.method.clone();
        *request.uri_mut() = self
            .request
            .uri
            .path_and_query()
            .cloned()
            .map_or_else(Uri::default, Uri::from);
        *request.headers_mut() = headers;

        Ok(request)
    }

    /// It tries another connection only while no byte has been written, whatever the method.
    async fn send(&self) -> Result<Answered> {
        let pool = &self.target.pool;
        let mut request = self.upstream_request()?;

        // Lets the other requests that have arrived be checked first. An upstream on the same core is
        // woken by each write, and writes that come together halve the switches to it.
        tokio::task::yield_now().await;

        loop {
            let idle = pool.take_idle();
            let is_reused = idle.is_some();
            let mut link = match idle {
                Some(link) => link,
                None => Box::pin(pool.connect()).await?,
            };

            // The response can come only from driving the link, so it need wake nobody itself.
            let mut response = pin!(link.sender.try_send_request(request));
            let driven = poll_fn(|context| -> Poll<_> {
                link.drive(context);
                response
                    .as_mut()
                    .poll(&mut Context::from_waker(Waker::noop()))
            });

            match driven.await {
                Ok(response) => return Ok((response, link)),
                Err(mut failure) => match failure.take_message() {
                    Some(unsent) if is_reused => request = unsent,
                    _ => return Err(self.explain_failure(&failure.into_error())),
                },
            }
        }
    }

    fn explain_failure(&self, error: &hyper::Error) -> Problem {
        if self.body.is_some_and(SharedBody::is_broken) {
            return problem!(InvalidRequest, "error-upload-broken");
        }

        match error.source() {
            Some(source) if source.is::<MethodInForm>() => {
                invalid!("_method", "error-method-override")
            }
            Some(source) => self.bad_response(&format!("{error}: {source}")),
            None => self.bad_response(&error.to_string()),
        }
    }

    fn bad_response(&self, cause: &str) -> Problem {
        problem!(BadGateway, "error-upstream-failed")
            .because(format!("{}: {cause}", self.target.pool.upstream.origin))
    }

    fn explain(&self, alarm: Alarm) -> Problem {
        let seconds = self
            .target
            .pool
            .upstream
            .response_timeout
            .as_secs()
            .to_string();

        match alarm {
            Alarm::Refused(problem) if self.request.method.is_safe() => problem,
            // After a 401 a client gets a new token and repeats its request, which may have had its effect.
            Alarm::Refused(problem) => problem!(
                BadGateway,
                "error-ended-midway",
                code = problem.code.as_str()
            )
            .because(format!(
                "its credential ended midway: {}",
                problem.code.as_str()
            )),
            _ if self.body.is_some_and(SharedBody::is_awaited) => problem!(
                RequestTimeout,
                "error-upload-stalled",
                seconds = seconds.as_str()
            ),
            _ => problem!(
                GatewayTimeout,
                "error-upstream-silent",
                seconds = seconds.as_str()
            ),
        }
    }

    fn respond(
        &self,
        response: Response<Incoming>,
        mut link: Box<Link>,
        watch: Watch,
    ) -> Result<Response> {
        let pool = &self.target.pool;
        let (mut head, body) = response.into_parts();
        if headers::has_other_coding(&head.headers) {
            return Err(self.bad_response("it used a transfer coding other than chunked"));
        }

        let is_websocket = self.is_upgrade() && headers::names_websocket(&head.headers);
        head.version = Version::HTTP_11;
        headers::remove_hop_by_hop(&mut head.headers);
        headers::expose_ours(&mut head.headers);
        if self.admitted.is_some() && !is_websocket {
            caching::keep_private(&self.target.service, &mut head.headers);
        }
        head.headers.reserve(ADDED_TO_RESPONSE);
        credential::add_rate_headers(&mut head.headers, self.hearing.allowance);
        self.arrival.add_id(&mut head.headers);

        if head.status == StatusCode::SWITCHING_PROTOCOLS {
            let (true, Some(remains)) = (is_websocket, link.remains.take()) else {
                return Err(self.bad_response("it switched to a protocol that was not asked for"));
            };

            watch.advance(Stage::Endless, pool.upstream.stream_timeout);
            *self.caller.tunnel.lock() = Some(Box::new(Tunnel {
                upstream: remains.io.into_inner(),
                unread: remains.read_buf,
                watch,
            }));
            headers::add_upgrade(&mut head.headers);
            head.extensions.insert(Afterwards::Upgraded);
            return Ok(Response::from_parts(head, Body::empty()));
        }

        let content_type = header_text(&head.headers, &header::CONTENT_TYPE).unwrap_or_default();
        let mut stage = Stage::Body;
        if content_type.starts_with("text/event-stream") {
            stage = Stage::Endless;
            head.extensions.insert(Afterwards::Streams);
        }
        watch.advance(stage, pool.upstream.stream_timeout);

        // A server that refused a WebSocket may no longer be reading HTTP on that connection.
        let pool = (!self.is_upgrade()).then(|| pool.clone());
        Ok(Response::from_parts(
            head,
            Body::new(Download::new(body, link, pool, watch)),
        ))
    }
}
