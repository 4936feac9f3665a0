//! Judging a request to a guarded service, whichever proxy passes it on.

use std::borrow::Cow;
use std::net::IpAddr;

use axum::http::{HeaderMap, HeaderValue, Method, header};
use axum::response::{IntoResponse, Response};

use super::token;
use crate::http::edge::headers::header_text;
use crate::http::edge::refusal::token_challenge;
use crate::http::edge::{credential, dpop};
use crate::model::access::guarded_service::{GuardedService, Route};
use crate::model::access::method_override;
use crate::model::access::request_path::RequestPath;
use crate::model::access::scope::Scopes;
use crate::model::common::problem::{Problem, Result};
use crate::runtime::rate::Allowance;
use crate::service::Hub;
use crate::service::access::Principal;
use crate::service::access::lease::Lease;
use crate::service::access::presentation::Presentation;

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
            caller: credential::caller(hub, headers, address).keep(),
            scopes: scopes.clone(),
        }
    }
}

/// What becomes of a request that is not refused.
pub enum Verdict<'a> {
    Admitted(Admitted<'a>),
    /// It is passed on with no identity.
    Public,
    /// The hub answers it. A service that routes by path alone would take it for the real request.
    Preflight,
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

    pub async fn judge<'h>(
        &mut self,
        hub: &Hub,
        method: &str,
        path: &RequestPath<'_>,
        query: &str,
        headers: &'h HeaderMap,
        address: IpAddr,
    ) -> Result<Verdict<'h>> {
        let routed = self.service.route_for(method, path);
        if let Some(asked) = preflight_for(method, headers) {
            // Without a route it is answered too, so that the page can read the refusal that follows.
            let wanted = self.service.route_for(&asked.to_ascii_uppercase(), path);
            let is_public =
                |route: &Result<&Route>| route.as_ref().is_ok_and(|route| route.is_public());
            if !is_public(&wanted) || !is_public(&routed) {
                return Ok(Verdict::Preflight);
            }
        }

        let route = *self.route.insert(routed?);
        for (name, other) in method_override::in_query(query) {
            if !self.service.allows_as_much(route, &other, path) {
                return Err(invalid!(name, "error-method-override"));
            }
        }
        if route.is_public() {
            return Ok(Verdict::Public);
        }

        let needed = match self.sight {
            Sight::Head => &route.all_scopes,
            Sight::Body => &route.scopes,
        };
        self.needed = Some(Cow::Borrowed(needed));

        let token = token::find(self.service, headers)?;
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
        let principal = credential::admit(
            hub,
            &token,
            &presentation,
            headers,
            address,
            &mut self.allowance,
            check,
        )
        .await?;

        Ok(Verdict::Admitted(Admitted { principal, token }))
    }

    /// Whether a body that names another method could reach more than this request's route.
    pub fn could_be_overridden(&self, method: &Method, path: &RequestPath) -> bool {
        let Some(route) = self.route else {
            return false;
        };
        let is_allowed = |other| self.service.allows_as_much(route, other, path);

        // Frameworks look for it only in a POST.
        method == Method::POST
            && !["GET", "PUT", "PATCH", "DELETE"]
                .into_iter()
                .all(is_allowed)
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
        credential::add_rate_headers(response.headers_mut(), self.allowance);

        response
    }
}

/// The method that a browser asks leave for.
fn preflight_for<'h>(method: &str, headers: &'h HeaderMap) -> Option<&'h str> {
    if method != "OPTIONS" || !headers.contains_key(header::ORIGIN) {
        return None;
    }

    header_text(headers, &header::ACCESS_CONTROL_REQUEST_METHOD)
}
