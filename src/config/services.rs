//! The `[services.NAME]` tables.

use std::collections::BTreeMap;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::time::Duration;

use serde::Deserialize;
use url::{Host, Url};

use super::{Config, ConfigError, Sources};
use crate::model::access::guarded_service::{GuardedService, METADATA_PATH, Route, Upstream};
use crate::model::access::request_path::{Fit, Prefix, RequestPath};
use crate::model::access::scope::{Catalog, Scopes};
use crate::model::common::network::parse_origin;

const MAX_SECONDS: u64 = 7 * 24 * 3600;
const MAX_OPEN: u64 = 1_000_000;
/// They mean something else to the hub or to HTTP.
const NOT_KEY_HEADERS: [&str; 10] = [
    "authorization",
    "connection",
    "content-length",
    "content-type",
    "cookie",
    "dpop",
    "host",
    "origin",
    "transfer-encoding",
    "upgrade",
];

#[derive(Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = "a table with a name, such as [services.billing]"
)]
struct Table {
    url: String,
    upstream: Option<String>,
    #[serde(default)]
    key_headers: Vec<String>,
    require_audience: Option<bool>,
    routes: Vec<RouteTable>,
    connect_timeout: Option<u64>,
    response_timeout: Option<u64>,
    stream_timeout: Option<u64>,
    keep_alive: Option<u64>,
    max_open: Option<u64>,
}

#[derive(Deserialize)]
#[serde(
    deny_unknown_fields,
    expecting = r#"a route, such as { path = "/invoices", scope = "invoices:read" }"#
)]
struct RouteTable {
    path: String,
    methods: Option<Vec<String>>,
    scope: Option<String>,
    #[serde(default)]
    public: bool,
    #[serde(default)]
    tools: BTreeMap<String, String>,
}

pub(super) fn services(
    sources: &Sources,
    config: &Config,
) -> Result<Vec<GuardedService>, ConfigError> {
    let refuse =
        |name: &str, fault| ConfigError(format!("setting services.{name} cannot be used: {fault}"));
    let tables: BTreeMap<String, Table> = sources.table("services")?;

    let mut services = Vec::new();
    for (name, table) in &tables {
        services.push(service(name, table, &config.catalog).map_err(|fault| refuse(name, fault))?);
    }

    let all = services.clone();
    for service in &mut services {
        service.nested = check_upstream(service, config.proxy_listen)
            .and_then(|()| check_audience(service, config))
            .and_then(|()| nested_paths(service, &all))
            .map_err(|fault| refuse(&service.name, fault))?;
    }

    Ok(services)
}

fn service(name: &str, table: &Table, catalog: &Catalog) -> Result<GuardedService, String> {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_".contains(&byte);
    if name.is_empty() || !name.bytes().all(is_plain) {
        return Err("its name may have only ASCII letters, digits, - and _".into());
    }
    if table.routes.is_empty() {
        return Err("it has no routes, so every request would get 404".into());
    }

    if table.upstream.is_none() && table.routes.iter().any(|route| !route.tools.is_empty()) {
        return Err(
            "tools needs an upstream, since only the hub's own proxy sees a request's body".into(),
        );
    }

    let (origin, base) = public_address(&table.url).ok_or(
        "url must be its public http or https address, such as https://api.example.com/v1",
    )?;
    let (basic, key_headers): (Vec<String>, Vec<String>) = table
        .key_headers
        .iter()
        .map(|name| name.trim().to_ascii_lowercase())
        .partition(|name| name == "basic");
    for header in &key_headers {
        let is_reserved = NOT_KEY_HEADERS.contains(&header.as_str());
        if is_reserved || header.is_empty() || !header.bytes().all(is_plain) {
            return Err(format!(
                "{header:?} cannot be one of key_headers. A Bearer token is always accepted"
            ));
        }
    }

    let mut routes = Vec::new();
    let require_audience = table.require_audience;
    for (table, number) in table.routes.iter().zip(1..) {
        let checked = route(table, require_audience, catalog)
            .and_then(|route| check_reachable(&route, &base, &routes).map(|()| route));
        routes.push(checked.map_err(|fault| format!("route {number} ({:?}) {fault}", table.path))?);
    }

    Ok(GuardedService {
        name: name.to_owned(),
        origin,
        base,
        nested: Vec::new(),
        upstream: table
            .upstream
            .as_deref()
            .map(|address| upstream(address, table))
            .transpose()?,
        key_headers,
        takes_basic: !basic.is_empty(),
        routes,
    })
}

fn public_address(text: &str) -> Option<(Url, Prefix)> {
    let mut url = Url::parse(text.trim()).ok()?;
    let base = Prefix::parse(url.path())?;

    url.set_path("");
    parse_origin(url.as_str())?;
    Some((url, base))
}

fn upstream(address: &str, table: &Table) -> Result<Upstream, String> {
    let origin = parse_origin(address).and_then(|origin| Url::parse(&origin).ok()).ok_or(
        "upstream must be an http or https address such as http://127.0.0.1:3000. It has no path, since a request keeps its own",
    )?;

    let number = |name: &str, given: Option<u64>, default, max| match given.unwrap_or(default) {
        number if (1..=max).contains(&number) => Ok(number),
        _ => Err(format!("{name} must be a whole number from 1 to {max}")),
    };
    let seconds =
        |name, given, default| number(name, given, default, MAX_SECONDS).map(Duration::from_secs);

    Ok(Upstream {
        origin,
        connect_timeout: seconds("connect_timeout", table.connect_timeout, 5)?,
        response_timeout: seconds("response_timeout", table.response_timeout, 60)?,
        stream_timeout: seconds("stream_timeout", table.stream_timeout, 3600)?,
        // Shorter than any usual server's, since a request that meets a closing connection cannot be repeated.
        keep_alive: seconds("keep_alive", table.keep_alive, 1)?,
        max_open: number("max_open", table.max_open, 1000, MAX_OPEN)?
            .try_into()
            .unwrap_or(usize::MAX),
    })
}

fn route(
    table: &RouteTable,
    require_audience: Option<bool>,
    catalog: &Catalog,
) -> Result<Route, String> {
    let path = Prefix::parse(&table.path).ok_or(
        "must have a plain path that starts with /. It covers all that lies under it, and cannot hold *, :id, {id} or a query",
    )?;

    let scopes = Scopes::parse(table.scope.as_deref().unwrap_or_default());
    if table.public != scopes.is_empty() {
        return Err("must have either a scope or public = true".into());
    }

    let tools = tools(table)?;
    let all_scopes: Scopes = scopes
        .iter()
        .chain(tools.values().flat_map(Scopes::iter))
        .collect();
    if let Some(unknown) = all_scopes.iter().find(|scope| !catalog.knows(scope)) {
        return Err(format!(
            "needs the unknown scope {unknown:?}. Add a [scopes.{unknown:?}] table; separate several scopes by spaces"
        ));
    }

    let methods = table.methods.as_deref().map(methods).transpose()?;
    Ok(Route {
        path,
        methods,
        scopes,
        // MCP forbids a server to take a token that was not issued for it.
        require_audience: require_audience.unwrap_or(!tools.is_empty()),
        tools,
        all_scopes,
    })
}

fn tools(table: &RouteTable) -> Result<BTreeMap<String, Scopes>, String> {
    if table.public && !table.tools.is_empty() {
        return Err("has tools, so it needs a scope of its own".into());
    }

    let mut tools = BTreeMap::new();
    for (name, scope) in &table.tools {
        let scopes = Scopes::parse(scope);
        if scopes.is_empty() {
            return Err(format!("names no scope for the tool {name:?}"));
        }
        tools.insert(name.clone(), scopes);
    }

    Ok(tools)
}

/// A misspelt method would leave its requests to a later route, which may need less.
fn methods(given: &[String]) -> Result<Vec<String>, String> {
    const KNOWN: &str = "GET HEAD POST PUT PATCH DELETE OPTIONS QUERY TRACE \
        PROPFIND PROPPATCH MKCOL COPY MOVE LOCK UNLOCK REPORT SEARCH PURGE";

    if given.is_empty() {
        return Err(
            "can never match, since methods is empty. Leave it out to take any method".into(),
        );
    }

    let check = |method: &String| {
        let upper = method.trim().to_ascii_uppercase();
        if KNOWN.split(' ').any(|known| known == upper) {
            Ok(upper)
        } else {
            Err(format!("has the unknown method {method:?}"))
        }
    };
    given.iter().map(check).collect()
}

fn check_reachable(route: &Route, base: &Prefix, earlier: &[Route]) -> Result<(), String> {
    let own_path = RequestPath::parse(route.path.as_path());
    let Some(own_path) = own_path.filter(|path| path.fit(base) == Fit::Yes) else {
        return Err(format!(
            "can never match, since a route's path includes that of url, {}",
            base.as_path()
        ));
    };

    if route.path.as_str().contains(METADATA_PATH) {
        return Err("can never match, since the hub serves that document itself".into());
    }

    let hides = |other: &Route| {
        let needs_more = other.needs_more_than(route);
        other.path.covers(&route.path) || (needs_more && own_path.fit(&other.path) == Fit::Maybe)
    };
    let hiding: Vec<&Route> = earlier.iter().filter(|other| hides(other)).collect();

    let first_hiding = match &route.methods {
        None => hiding.iter().find(|other| other.methods.is_none()),
        Some(methods) => {
            let taker = |method: &String| hiding.iter().find(|other| other.takes(method));
            let takers: Option<Vec<_>> = methods.iter().map(taker).collect();
            takers.and_then(|takers| takers.first().copied())
        }
    };

    if let Some(other) = first_hiding {
        return Err(format!(
            "can never match, since {:?} comes before it. Put the narrower route first",
            other.path.as_path()
        ));
    }

    match earlier.iter().find(|other| other.undercuts(route)) {
        Some(other) => Err(format!(
            "loses some of its methods to {:?}, which comes before it and needs less. Put the narrower route first",
            other.path.as_path()
        )),
        None => Ok(()),
    }
}

fn check_audience(service: &GuardedService, config: &Config) -> Result<(), String> {
    if service.requires_audience() && service.has_url(&config.api_url) {
        return Err(
            "require_audience, which a route with tools has by default, needs a url other than API_URL, or every token would be its own"
                .into(),
        );
    }

    Ok(())
}

fn check_upstream(service: &GuardedService, proxy: Option<SocketAddr>) -> Result<(), String> {
    let (Some(upstream), Some(proxy)) = (&service.upstream, proxy) else {
        return Ok(());
    };

    let is_own_address = |address: IpAddr| {
        address == proxy.ip() || (address.is_loopback() && proxy.ip().is_unspecified())
    };
    let is_own_host = match upstream.origin.host() {
        Some(Host::Ipv4(address)) => is_own_address(address.into()),
        Some(Host::Ipv6(address)) => is_own_address(address.into()),
        Some(Host::Domain("localhost")) => is_own_address(Ipv4Addr::LOCALHOST.into()),
        _ => false,
    };

    if is_own_host && upstream.origin.port_or_known_default() == Some(proxy.port()) {
        return Err(
            "upstream is the hub's own PROXY_LISTEN. It must be where your service listens".into(),
        );
    }
    Ok(())
}

/// On one host, the service with the longer path gets the request.
fn nested_paths(service: &GuardedService, all: &[GuardedService]) -> Result<Vec<Prefix>, String> {
    let is_nested = |other: &&GuardedService| {
        other.name != service.name
            && other.origin.host() == service.origin.host()
            && other.origin.port() == service.origin.port()
            && service.base.covers(&other.base)
    };

    let mut paths = Vec::new();
    for other in all.iter().filter(is_nested) {
        if other.base.covers(&service.base) {
            return Err(format!("services.{} has the same url", other.name));
        }

        let is_taken = |route: &&Route| {
            RequestPath::parse(route.path.as_path())
                .is_some_and(|path| path.fit(&other.base) != Fit::No)
        };
        if let Some(route) = service.routes.iter().find(is_taken) {
            return Err(format!(
                "route {:?} can never match, since it lies under the url of services.{}",
                route.path.as_path(),
                other.name
            ));
        }
        paths.push(other.base.clone());
    }

    Ok(paths)
}
