//! A request's id and its caller's address, and the last steps of its answer.

use std::net::IpAddr;
use std::time::Duration;

use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode, header};
use axum::response::Response;

use super::log_line::{Entry, RequestId};
use super::{Surface, cors, refusal};
use crate::model::common::network::client_address;
use crate::model::common::problem::Problem;
use crate::model::common::time::uptime;
use crate::service::Hub;

pub struct Arrival {
    pub id: RequestId,
    /// The caller's, behind any trusted proxies.
    pub address: IpAddr,
    /// In [`uptime`].
    pub started: Duration,
}

impl Arrival {
    pub const ADDRESS_HEADER: HeaderName = HeaderName::from_static("x-forwarded-for");
    pub const ID_HEADER: HeaderName = HeaderName::from_static("x-request-id");

    pub fn new(hub: &Hub, headers: &HeaderMap, peer: IpAddr) -> Self {
        let forwarded = headers.get_all(Self::ADDRESS_HEADER).into_iter();

        Self {
            started: uptime(),
            id: RequestId::generate(),
            address: client_address(
                peer,
                forwarded.map(HeaderValue::as_bytes),
                &hub.config.trusted_proxies,
            ),
        }
    }

    /// Finishes and logs an answer of the hub's own. A refusal gets its body here.
    pub fn complete(&self, hub: &Hub, request: &Parts, surface: Surface, response: &mut Response) {
        let problem = response.extensions_mut().remove::<Problem>();
        if let Some(problem) = &problem {
            refusal::render(hub, request, surface, self.id.as_str(), problem, response);
        }

        self.add_id(response.headers_mut());
        add_standard_headers(response.headers_mut());
        cors::add_headers(response.headers_mut(), request, surface);

        self.log(hub, request, response.status(), problem.as_ref());
    }

    pub fn add_id(&self, headers: &mut HeaderMap) {
        if let Ok(id) = HeaderValue::from_str(self.id.as_str()) {
            headers.insert(Self::ID_HEADER, id);
        }
    }

    pub fn log(&self, hub: &Hub, request: &Parts, status: StatusCode, problem: Option<&Problem>) {
        let entry = Entry {
            id: &self.id,
            request,
            address: self.address,
            status,
            problem,
            started: self.started,
        };
        entry.write(hub);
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
