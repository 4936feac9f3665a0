//! The API's OpenAPI document.

use std::collections::BTreeMap;

use axum::http::Method;
use serde_json::{Map, Value, json};

use super::edition::{Edition, leave_out_meter_data};
use super::{examples, prose};
use crate::config::Config;
use crate::http::edge::CHECK_PATH;
use crate::http::rest::guard::Need;
use crate::http::rest::openapi::{Description, Operation, Schemas, Summary, assemble, scope_of};
use crate::http::rest::routes::Route;
use crate::model::access::scope::{Catalog, Scope};
use crate::model::common::language::Language;

/// The router's routes and the gateway check, which is answered ahead of the router.
fn all_routes(edition: Edition) -> Vec<Route> {
    let mut routes = super::api(edition).list;
    routes.push(Route {
        method: Method::GET,
        path: CHECK_PATH,
        name: "check",
        need: Need::AnyCredential,
        describe: describe_check,
    });

    routes
}

pub fn describe(config: &Config, language: Language) -> Description {
    Description {
        routes: summaries(config),
        document: document(config, language),
    }
}

/// The routes that a hub with these settings has.
pub fn summaries(config: &Config) -> Vec<Summary> {
    all_routes(Edition::of(config))
        .into_iter()
        .map(|route| Summary {
            scope: scope_of(route.need),
            method: route.method,
            path: route.path,
            name: route.name,
        })
        .collect()
}

/// The gateway check has no handler's signature to be described from.
fn describe_check(operation: &mut Operation, _: &mut Schemas) {
    operation.parameters.push(json!({
        "name": "scope",
        "in": "query",
        "required": true,
        "schema": {
            "type": "string",
            "minLength": 1,
            "examples": ["streams:read"],
        },
    }));
    for (name, choices) in [
        ("allow", json!(["publishable", "none"])),
        ("proxy", json!(["nginx"])),
    ] {
        operation.parameters.push(json!({
            "name": name,
            "in": "query",
            "required": false,
            "schema": { "type": "string", "enum": choices },
        }));
    }

    let mut headers = Map::new();
    for name in [
        "Account",
        "Credential",
        "Kind",
        "Scopes",
        "External-Id",
        "Plan",
        "User",
    ] {
        let header = json!({ "required": true, "schema": { "type": "string" } });
        headers.insert(format!("X-Auth-{name}"), header);
    }

    let accepted = json!({
        "description": "Accepted. Any method gets the same answer.",
        "headers": headers,
    });
    operation.responses.insert("200".into(), accepted);
}

/// Lists only the built-in scopes, since no route of the API needs an operator's.
fn oauth_flows(auth_url: &str) -> Value {
    let catalog = Catalog {
        built_in: Scope::ALL,
        added: BTreeMap::new(),
    };
    let mut scopes = Map::new();
    for name in catalog.names() {
        let description = catalog.describe(name, Language::English);
        scopes.insert(name.into(), description.into());
    }

    let token_url = format!("{auth_url}/oauth/token");
    json!({
        "authorizationCode": {
            "authorizationUrl": format!("{auth_url}/oauth/authorize"),
            "tokenUrl": token_url,
            "scopes": scopes,
        },
        "clientCredentials": { "tokenUrl": token_url, "scopes": scopes },
    })
}

/// The document of a hub with these settings, with its descriptions in this language.
pub fn document(config: &Config, language: Language) -> Value {
    let edition = Edition::of(config);
    let (api_url, auth_url) = (&config.api_url, &config.auth_url);

    let security_schemes = json!({
        "bearer": {
            "type": "http",
            "scheme": "bearer",
            "description": "A secret, publishable or restricted key. It needs the scope that is listed for OAuth.",
        },
        "oauth": { "type": "oauth2", "flows": oauth_flows(auth_url) },
        "subscriberToken": { "type": "apiKey", "in": "query", "name": "token" },
    });

    let title = format!("{} API", edition.name);
    let mut document = assemble(&title, api_url, &all_routes(edition), &security_schemes);
    if !edition.meter_api {
        leave_out_meter_data(&mut document);
    }

    prose::describe(&mut document, edition, language);
    examples::add(&mut document, edition, api_url);
    document["info"]["contact"] =
        json!({ "name": edition.name, "url": format!("{auth_url}/docs") });
    document
}
