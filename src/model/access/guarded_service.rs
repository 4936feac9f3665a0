//! A service of the operator's that the hub guards, and what each of its routes needs.

use std::collections::BTreeMap;
use std::time::Duration;

use url::{Position, Url};

use super::request_path::{Fit, Prefix, RequestPath};
use super::scope::Scopes;
use crate::model::common::problem::{Problem, Result};

/// RFC 9728 §3.
pub const METADATA_PATH: &str = "/.well-known/oauth-protected-resource";
/// As in most servers. It bounds the work that a stranger can cause before any check.
const MAX_PATH_BYTES: usize = 8 * 1024;

#[derive(Clone, Debug)]
pub struct GuardedService {
    pub name: String,
    /// The scheme, host and port of its public address.
    pub origin: Url,
    /// The path of its public address.
    pub base: Prefix,
    /// The paths of other services that lie under `base`.
    pub nested: Vec<Prefix>,
    /// `None` where another proxy passes its requests on.
    pub upstream: Option<Upstream>,
    /// In lower case.
    pub key_headers: Vec<String>,
    pub takes_basic: bool,
    pub routes: Vec<Route>,
}

#[derive(Clone, Debug)]
pub struct Upstream {
    pub origin: Url,
    pub connect_timeout: Duration,
    /// The longest silence before a response begins.
    pub response_timeout: Duration,
    /// The longest silence after that.
    pub stream_timeout: Duration,
    /// How long an idle connection is kept.
    pub keep_alive: Duration,
    /// Requests under way for one account, or from one address without a credential.
    pub max_open: usize,
}

#[derive(Clone, Debug)]
pub struct Route {
    pub path: Prefix,
    /// `None` is any method.
    pub methods: Option<Vec<String>>,
    /// All are needed. A public route has none.
    pub scopes: Scopes,
    /// What a call of an MCP tool needs besides, by the tool's name.
    pub tools: BTreeMap<String, Scopes>,
    /// `scopes` and those of all its tools: what a request needs whose body has not been read.
    pub all_scopes: Scopes,
    /// It refuses access tokens that were issued for the API.
    pub require_audience: bool,
}

impl Route {
    pub fn is_public(&self) -> bool {
        self.scopes.is_empty()
    }

    /// What a request needs that calls these tools. One that is not listed needs everything, so
    /// that neither a misspelt name nor a new tool opens anything.
    pub fn scopes_for(&self, tools: &[String]) -> Scopes {
        let added = tools
            .iter()
            .flat_map(|name| self.tools.get(name).unwrap_or(&self.all_scopes).iter());
        self.scopes.iter().chain(added).collect()
    }

    /// Whether some request for this route needs a scope that one for `other` can do without.
    pub fn needs_more_than(&self, other: &Self) -> bool {
        self.all_scopes.first_outside(&other.scopes).is_some()
    }

    pub fn takes(&self, method: &str) -> bool {
        let is_it = |listed: &String| listed == method || (listed == "GET" && method == "HEAD");
        self.methods
            .as_ref()
            .is_none_or(|methods| methods.iter().any(is_it))
    }

    /// Whether, coming first, this lets in some requests for a narrower route that needs more.
    pub fn undercuts(&self, later: &Self) -> bool {
        let shares_a_method = later
            .methods
            .as_ref()
            .is_none_or(|methods| methods.iter().any(|method| self.takes(method)));

        shares_a_method
            && self.path.covers(&later.path)
            && !later.path.covers(&self.path)
            && later.needs_more_than(self)
    }
}

impl GuardedService {
    /// Its public address, with no `/` at the end.
    pub fn url(&self) -> String {
        format!(
            "{}{}",
            self.origin.origin().ascii_serialization(),
            self.base.as_str()
        )
    }

    /// Like comparing with [`Self::url`], but it allocates nothing.
    pub fn has_url(&self, url: &str) -> bool {
        url.strip_prefix(&self.origin[..Position::BeforePath]) == Some(self.base.as_str())
    }

    pub fn metadata_url(&self) -> String {
        format!(
            "{}{METADATA_PATH}{}",
            self.origin.origin().ascii_serialization(),
            self.base.as_str()
        )
    }

    /// Whether any of its routes does.
    pub fn requires_audience(&self) -> bool {
        self.routes.iter().any(|route| route.require_audience)
    }

    /// Whether whoever is let in to `route` could have sent `method` to this path too.
    pub fn allows_as_much(&self, route: &Route, method: &str, path: &RequestPath) -> bool {
        self.route_for(method, path)
            .is_ok_and(|other| std::ptr::eq(other, route) || !other.needs_more_than(route))
    }

    /// Every scope that a route names.
    pub fn scopes(&self) -> Scopes {
        self.routes
            .iter()
            .flat_map(|route| route.all_scopes.iter())
            .collect()
    }

    /// The first route that fits. It refuses if a backend might serve an earlier one that needs more.
    pub fn route_for(&self, method: &str, path: &RequestPath) -> Result<&Route> {
        // Some backends take `delete` for `DELETE`.
        if method.contains(|character: char| character.is_ascii_lowercase()) || method == "CONNECT"
        {
            return Err(problem!(MethodNotAllowed, "error-service-method"));
        }

        // The other service may have the same backend, and need more.
        for other in &self.nested {
            match path.fit(other) {
                Fit::No => {}
                Fit::Maybe => return Err(ambiguous_path()),
                Fit::Yes => return Err(problem!(NotFound, "error-service-no-route")),
            }
        }

        let mut possible: Vec<&Route> = Vec::new();
        for route in self.routes.iter().filter(|route| route.takes(method)) {
            match path.fit(&route.path) {
                Fit::No => {}
                Fit::Maybe => possible.push(route),
                Fit::Yes if possible.iter().any(|other| other.needs_more_than(route)) => {
                    return Err(ambiguous_path());
                }
                Fit::Yes => return Ok(route),
            }
        }

        Err(problem!(NotFound, "error-service-no-route"))
    }
}

pub fn checked_path(path: &str) -> Result<RequestPath<'_>> {
    if path.len() > MAX_PATH_BYTES {
        return Err(problem!(
            InvalidRequest,
            "error-path-too-long",
            max = MAX_PATH_BYTES
        ));
    }

    RequestPath::parse(path).ok_or_else(|| problem!(InvalidRequest, "error-path-unsafe"))
}

fn ambiguous_path() -> Problem {
    problem!(InvalidRequest, "error-path-ambiguous")
}
