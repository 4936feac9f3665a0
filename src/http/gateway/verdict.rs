//! Judging a request to a guarded service, whichever proxy passes it on.

use std::borrow::Cow;
use std::net::IpAddr;

use axum::http::{HeaderMap, HeaderValue, header};
use axum::response::{IntoResponse, Response};

use super::credential;
use crate::http::api::guard;
use crate::http::edge::refusal::token_challenge;
use crate::http::{dpop, header_text};
use crate::model::access::guarded_service::{GuardedService, Route};
use crate::model::access::request_path::RequestPath;
use crate::model::access::scope::Scopes;
use crate::model::common::problem::{Problem, Result};
use crate::service::Hub;
use crate::service::access::Principal;
use crate::service::access::lease::Lease;
use crate::service::access::presentation::Presentation;
use crate::service::common::rate::Allowance;

/// A request's caller, with the credential that they showed.
pub struct Admitted<'a> {
    pub principal: Principal,
    pub token: Cow<'a, str>,
}

impl Admitted<'_> {
    pub fn lease(&self, hub: &Hub, headers: &HeaderMap, address: IpAddr, scopes: &Scopes) -> Lease {
        Lease {
            hub: hub.clone(),
            token: self.token.as_ref().into(),
            caller: guard::caller(hub, headers, address).keep(),
            scopes: scopes.clone(),
        }
    }
}

/// How much of a request the hub gets to see.
#[derive(Clone, Copy)]
pub enum Sight {
    Head,
    /// Then the caller checks the tools that it calls.
    Body,
}

/// One request to one service. It gathers what the answer must say, whether or not that is a refusal.
pub struct Hearing<'a> {
    pub service: &'a GuardedService,
    pub route: Option<&'a Route>,
    /// The route's scopes, and those of any tool that is called.
    pub needed: Option<Cow<'a, Scopes>>,
    pub allowance: Option<Allowance>,
    sight: Sight,
}

impl<'a> Hearing<'a> {
    pub fn new(service: &'a GuardedService, sight: Sight) -> Self {
        Self {
            service,
            route: None,
            needed: None,
            sight,
            allowance: None,
        }
    }

    /// `None` lets the request through with no identity: its route is public, or it is a preflight.
    pub async fn judge<'h>(
        &mut self,
        hub: &Hub,
        method: &str,
        path: &RequestPath<'_>,
        headers: &'h HeaderMap,
        address: IpAddr,
    ) -> Result<Option<Admitted<'h>>> {
        if let Some(asked) = preflight_for(method, headers) {
            return self
                .service
                .route_for(&asked.to_ascii_uppercase(), path)
                .map(|_| None);
        }

        let route = *self.route.insert(self.service.route_for(method, path)?);
        if route.is_public() {
            return Ok(None);
        }

        let needed = match self.sight {
            Sight::Head => &route.all_scopes,
            Sight::Body => &route.scopes,
        };
        self.needed = Some(Cow::Borrowed(needed));

        let token = credential::token(self.service, headers)?;
        let url = || {
            format!(
                "{}{}",
                self.service.origin.origin().ascii_serialization(),
                path.as_str()
            )
        };
        let presentation = Presentation {
            service: Some(self.service),
            needs_audience: route.require_audience,
            proof: dpop::proof_for_token(headers, method, url)?,
        };
        let check = |principal: &Principal| principal.require_for_service(needed);
        let principal = guard::admit(
            hub,
            &token,
            &presentation,
            headers,
            address,
            &mut self.allowance,
            check,
        )
        .await?;

        Ok(Some(Admitted { principal, token }))
    }

    /// Its challenge names the route's scopes and the service's own metadata.
    pub fn refusal(&self, request: &HeaderMap, problem: Problem) -> Response {
        let scopes = self.needed.as_deref().map(Scopes::as_str);
        let challenge = token_challenge(request, &problem, scopes, &self.service.metadata_url());

        let mut response = problem.into_response();
        if let Some(Ok(challenge)) = challenge.map(HeaderValue::try_from) {
            response
                .headers_mut()
                .insert(header::WWW_AUTHENTICATE, challenge);
        }
        guard::add_rate_headers(response.headers_mut(), self.allowance);

        response
    }
}

/// The method that a browser asks leave for. A browser's preflight has no body, so one with a body is
/// an ordinary request.
fn preflight_for<'h>(method: &str, headers: &'h HeaderMap) -> Option<&'h str> {
    if method != "OPTIONS" || !headers.contains_key(header::ORIGIN) {
        return None;
    }

    let has_body = headers.contains_key(header::TRANSFER_ENCODING)
        || headers
            .get(header::CONTENT_LENGTH)
            .is_some_and(|length| length != "0");
    // The service would get it without the headers that make it a preflight.
    let hides_itself = headers.get_all(header::CONNECTION).iter().any(|line| {
        let names = String::from_utf8_lossy(line.as_bytes()).to_ascii_lowercase();
        names.contains("origin") || names.contains("access-control")
    });
    if has_body || hides_itself {
        return None;
    }

    header_text(headers, &header::ACCESS_CONTROL_REQUEST_METHOD)
}
