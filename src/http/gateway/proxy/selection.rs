//! Which service a request is for, by its host and its path.

use std::cmp::Reverse;
use std::sync::Arc;

use axum::http::request::Parts;
use axum::http::{HeaderValue, header};
use url::{Position, Url};

use super::pool::Pool;
use crate::config::Config;
use crate::model::access::guarded_service::{GuardedService, METADATA_PATH, checked_path};
use crate::model::access::request_path::{Fit, RequestPath};
use crate::model::common::party::Party;
use crate::model::common::problem::{Problem, Result};
use crate::runtime::keyed_semaphore::KeyedSemaphore;
use crate::service::common::sockets::SocketLimits;

pub const ISSUER_METADATA_PATH: &str = "/.well-known/oauth-authorization-server";

/// A service that has an upstream.
pub struct Target {
    pub service: GuardedService,
    pub pool: Arc<Pool>,
    /// Each party's requests under way.
    pub places: KeyedSemaphore<Party>,
    pub max_open: usize,
    /// From the settings, so that a caller cannot choose the links that the service builds.
    pub public_host: HeaderValue,
    pub public_scheme: HeaderValue,
    pub upstream_host: HeaderValue,
}

pub enum Destination<'a> {
    Service(&'a Target, RequestPath<'a>),
    Metadata(&'a Target),
    /// The hub's own RFC 8414 document.
    IssuerMetadata,
}

pub fn targets(config: &Config) -> Result<Vec<Target>> {
    let value = |text: &str| HeaderValue::from_str(text).map_err(Problem::internal);
    let host_of = |url: &Url| value(&url[Position::BeforeHost..Position::AfterPort]);
    let services = &config.services;
    let mut targets = Vec::new();

    // One party gets at most a quarter of the port, over all services together.
    let proxied = services.iter().filter(|service| service.upstream.is_some());
    let fair_share = SocketLimits::of_proxy().connections / 4 / proxied.count().max(1);

    for service in services {
        let Some(upstream) = &service.upstream else {
            continue;
        };
        let max_open = upstream.max_open.min(fair_share.max(1));

        // A host that serves https picks its site by the name in its certificate.
        let is_https = upstream.origin.scheme() == "https";
        targets.push(Target {
            service: service.clone(),
            pool: Arc::new(Pool::new(upstream.clone())?),
            places: KeyedSemaphore::new(max_open),
            max_open,
            public_host: host_of(&service.origin)?,
            public_scheme: value(service.origin.scheme())?,
            upstream_host: host_of(if is_https {
                &upstream.origin
            } else {
                &service.origin
            })?,
        });
    }

    targets.sort_by_key(|target| Reverse(target.service.base.as_str().len()));
    Ok(targets)
}

pub fn destination<'a>(targets: &'a [Target], request: &'a Parts) -> Result<Destination<'a>> {
    let (host, port) = host_and_port(request)?;
    let path = checked_path(request.uri.path())?;

    // The port counts only where it tells services apart, since a load balancer may have changed it.
    let has_host = |target: &&Target| {
        target
            .service
            .origin
            .host_str()
            .is_some_and(|own| own.eq_ignore_ascii_case(host))
    };
    let has_port = |target: &Target| {
        let origin = &target.service.origin;
        port == origin.port() || port == origin.port_or_known_default()
    };
    let is_port_known = targets.iter().filter(has_host).any(has_port);
    let on_host = targets
        .iter()
        .filter(has_host)
        .filter(|target| !is_port_known || has_port(target));

    if let Some(base) = described_base(request.uri.path())
        && let Some(target) = on_host
            .clone()
            .find(|target| target.service.base.as_str() == base)
    {
        return Ok(Destination::Metadata(target));
    }

    if let Some(target) = on_host
        .clone()
        .find(|target| path.fit(&target.service.base) == Fit::Yes)
    {
        return Ok(Destination::Service(target, path));
    }

    // Older MCP clients look at the host's root, whatever the server's path.
    match (request.uri.path(), &on_host.collect::<Vec<_>>()[..]) {
        (_, []) => Err(problem!(NotFound, "error-no-service-here", host = host)),
        (METADATA_PATH, [only]) => Ok(Destination::Metadata(only)),
        (ISSUER_METADATA_PATH, _) => Ok(Destination::IssuerMetadata),
        _ => Err(problem!(NotFound, "error-no-service-at-path", host = host)),
    }
}

/// The service's path, if this is where its metadata is. RFC 9728 puts the well-known part before
/// that path, and some clients put it after.
fn described_base(path: &str) -> Option<&str> {
    let base = path
        .strip_prefix(METADATA_PATH)
        .or_else(|| path.strip_suffix(METADATA_PATH))?;
    Some(base.strip_suffix('/').unwrap_or(base))
}

/// RFC 9112 §3.2: there is exactly one `Host`, and an absolute address in the request line wins.
fn host_and_port(request: &Parts) -> Result<(&str, Option<u16>)> {
    let bad_host = || invalid!("Host", "error-host-header");

    let mut hosts = request.headers.get_all(header::HOST).into_iter();
    let (Some(Ok(named)), None) = (hosts.next().map(HeaderValue::to_str), hosts.next()) else {
        return Err(bad_host());
    };
    let authority = request
        .uri
        .authority()
        .map_or(named, |authority| authority.as_str());

    match authority.rsplit_once(':') {
        Some((host, port)) if !authority.ends_with(']') => {
            Ok((host, Some(port.parse().map_err(|_| bad_host())?)))
        }
        _ => Ok((authority, None)),
    }
}
