//! A request's id and its caller's address, and the last steps of its answer.

use std::net::IpAddr;
use std::time::Duration;

use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName, HeaderValue, header};
use axum::response::Response;

use super::log_line::{Entry, RequestId};
use super::refusal::Refusal;
use super::{Surface, cors, credential};
use crate::model::common::network::client_address;
use crate::model::common::problem::{Code, Problem};
use crate::model::common::time::uptime;
use crate::service::billing::attribution::{self, Attribution};
use crate::service::billing::request_log::{self, Failure};
use crate::service::{Hub, access};

pub struct Arrival {
    pub id: RequestId,
    /// The caller's, behind any trusted proxies.
    pub address: IpAddr,
    /// In [`uptime`].
    pub started: Duration,
    /// Set by [`Self::find_caller`].
    caller: Option<Attribution>,
}

/// In a refusal of another proxy's check: the request that it asked about.
#[derive(Clone)]
pub struct AskedAbout {
    pub method: String,
    pub path: String,
}

impl Arrival {
    pub const ADDRESS_HEADER: HeaderName = HeaderName::from_static("x-forwarded-for");
    pub const ID_HEADER: HeaderName = HeaderName::from_static("x-request-id");

    pub fn new(hub: &Hub, headers: &HeaderMap, peer: IpAddr) -> Self {
        let forwarded = headers.get_all(Self::ADDRESS_HEADER).into_iter();

        Self {
            started: uptime(),
            caller: None,
            id: RequestId::generate(),
            address: client_address(
                peer,
                forwarded.map(HeaderValue::as_bytes),
                &hub.config.trusted_proxies,
            ),
        }
    }

    /// Takes over what the door has found out. A request with a wrong path or method never got
    /// there, and its owner will look for it all the same.
    pub async fn find_caller(&mut self, hub: &Hub, request: &Parts, refusal: Option<Code>) {
        self.caller = attribution::take();
        if self.caller.is_some() {
            return;
        }

        let is_misdirected = matches!(
            refusal,
            Some(Code::NotFound | Code::MethodNotAllowed | Code::InvalidRequest)
        );
        if is_misdirected && let Ok(token) = credential::bearer_or_dpop_token(&request.headers) {
            self.caller = Box::pin(access::attribute(hub, token, self.address)).await;
        }
    }

    /// Finishes and logs an answer of the hub's own. `render` gives a refusal its body.
    pub fn complete(
        &self,
        hub: &Hub,
        request: &Parts,
        surface: Surface,
        response: &mut Response,
        render: impl FnOnce(&Refusal, &mut Response),
    ) {
        let problem = response.extensions_mut().remove::<Problem>();
        if let Some(problem) = &problem {
            let refusal = Refusal {
                hub,
                request,
                request_id: self.id.as_str(),
                problem,
            };
            render(&refusal, response);
        }

        self.add_id(response.headers_mut());
        add_standard_headers(response.headers_mut());
        cors::add_headers(response.headers_mut(), request, surface);

        self.log(hub, request, response, problem.as_ref());
    }

    pub fn add_id(&self, headers: &mut HeaderMap) {
        if let Ok(id) = HeaderValue::from_str(self.id.as_str()) {
            headers.insert(Self::ID_HEADER, id);
        }
    }

    pub fn log(&self, hub: &Hub, request: &Parts, response: &Response, problem: Option<&Problem>) {
        let status = response.status();
        let entry = Entry {
            id: &self.id,
            request,
            address: self.address,
            caller: self.caller.as_ref(),
            status,
            problem,
            started: self.started,
        };
        entry.write(hub);

        if let Some(caller) = &self.caller
            && (problem.is_some() || status.is_server_error())
        {
            let asked = response.extensions().get::<AskedAbout>();
            let failure = Failure {
                id: self.id.as_str(),
                method: asked.map_or(request.method.as_str(), |asked| &asked.method),
                path: asked.map_or(request.uri.path(), |asked| &asked.path),
                address: self.address,
                // nginx is told another status than its caller gets.
                status: problem.map_or(status.as_u16(), |problem| problem.code.status()),
                problem,
            };
            request_log::add(hub, caller, &failure);
        }
    }
}

fn add_standard_headers(headers: &mut HeaderMap) {
    let no_store = const { HeaderValue::from_static("no-store") };
    headers.entry(header::CACHE_CONTROL).or_insert(no_store);

    if headers.contains_key(header::CONTENT_TYPE) {
        let nosniff = const { HeaderValue::from_static("nosniff") };
        headers.insert(header::X_CONTENT_TYPE_OPTIONS, nosniff);
    }
}
