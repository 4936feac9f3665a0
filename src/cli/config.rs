//! `config check`: validating the settings without touching a database or a port.

use clap::Subcommand;
use serde_json::{Map, Value, json};

use super::output::{self, Format};
use crate::config::Config;
use crate::model::access::guarded_service::{GuardedService, Route};
use crate::model::common::problem::Result;

#[derive(Clone, Copy, Subcommand)]
pub enum Command {
    /// Validate the settings, and print the routes of the guarded services
    Check,
}

pub fn check(config: &Config, format: Format) -> Result<()> {
    for warning in warnings(config) {
        eprintln!("warning: {warning}");
    }

    let services = &config.services;
    if let Format::Json = format {
        let services: Vec<Value> = services.iter().map(as_json).collect();
        return output::print(&json!({ "services": services }), format);
    }

    let mut blocks: Vec<String> = services.iter().map(as_text).collect();
    if services.is_empty() {
        blocks.push(
            "There are no services. They are read from the file that --config names.\n".to_owned(),
        );
    }
    blocks.push("The settings are valid.\n".to_owned());
    output::write(&blocks.join("\n"))
}

fn methods_of(route: &Route) -> String {
    route
        .methods
        .as_ref()
        .map_or("any".to_owned(), |methods| methods.join(" "))
}

/// Not errors, since nodes and commands may share a settings file and differ in `PROXY_LISTEN`.
pub fn warnings(config: &Config) -> Vec<String> {
    let proxied = config
        .services
        .iter()
        .filter(|service| service.upstream.is_some());

    if config.proxy_listen.is_none() {
        let warning = |service: &GuardedService| {
            format!(
                "services.{} has an upstream, but PROXY_LISTEN is not set, so nothing is passed to it",
                service.name
            )
        };
        proxied.map(warning).collect()
    } else if proxied.count() == 0 {
        vec!["PROXY_LISTEN is set, but no [services.NAME] table has an upstream".to_owned()]
    } else {
        Vec::new()
    }
}

fn upstream_of(service: &GuardedService) -> Option<String> {
    Some(
        service
            .upstream
            .as_ref()?
            .origin
            .origin()
            .ascii_serialization(),
    )
}

fn as_json(service: &GuardedService) -> Value {
    let route = |route: &Route| {
        let tools: Map<String, Value> = route
            .tools
            .iter()
            .map(|(name, scopes)| (name.clone(), scopes.iter().collect()))
            .collect();

        json!({
            "path": route.path.as_path(),
            "methods": route.methods,
            "public": route.is_public(),
            "scopes": route.scopes.iter().collect::<Vec<_>>(),
            "tools": tools,
        })
    };

    json!({
        "name": service.name,
        "url": service.url(),
        "upstream": upstream_of(service),
        "require_audience": service.requires_audience(),
        "routes": service.routes.iter().map(route).collect::<Vec<_>>(),
    })
}

/// The route's own row, and then its tools'.
fn rows(route: &Route) -> Vec<Value> {
    let path = route.path.as_path();
    let row = |path: &str, needs: &str| json!({ "methods": methods_of(route), "path": path, "needs": needs });
    if route.is_public() {
        return vec![row(path, "nothing (public)")];
    }

    let mut rows = vec![row(path, route.scopes.as_str())];
    for name in route.tools.keys() {
        let needed = route.scopes_for(std::slice::from_ref(name));
        rows.push(row(&format!("{path}, tool {name}"), needed.as_str()));
    }
    if !route.tools.is_empty() {
        rows.push(row(
            &format!("{path}, other tools"),
            route.all_scopes.as_str(),
        ));
    }

    rows
}

fn as_text(service: &GuardedService) -> String {
    let name = &service.name;
    let passage = match upstream_of(service) {
        Some(upstream) => format!("passed to {upstream}"),
        None => format!("checked at /v2/auth/check/{name}"),
    };

    let table = output::table(
        &["methods", "path", "needs"],
        service.routes.iter().flat_map(rows),
    );
    let audience = if service.routes.iter().all(|route| route.require_audience) {
        ", with no access token but its own"
    } else if service.requires_audience() {
        ", with no access token but its own for tools"
    } else {
        ""
    };
    format!("{name}: {}, {passage}{audience}\n{table}", service.url())
}
