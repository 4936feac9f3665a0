//! The OpenAPI 3.1 document, made from the handlers' signatures.

use axum::http::{Method, StatusCode};
use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, SchemaGenerator};
use serde_json::{Map, Value, json};

use super::guard::Need;
use super::routes::Route;
use crate::http::edge::refusal::ErrorBody;
use crate::http::gateway;
use crate::model::access::scope::{Scope, ScopeCatalog};
use crate::model::common::language::Language;
use crate::model::common::problem::Code;

/// Implemented by every argument and reply type of a handler.
pub trait Describe {
    fn describe(operation: &mut Operation, schemas: &mut Schemas);
}

#[derive(Default)]
pub struct Operation {
    pub(super) parameters: Vec<Value>,
    pub(super) body: Option<Value>,
    pub(super) responses: Map<String, Value>,
}

impl Operation {
    pub(super) fn respond(&mut self, status: u16, media_type: &str, schema: Value) {
        let reason = StatusCode::from_u16(status)
            .ok()
            .and_then(|status| status.canonical_reason());
        let response = self
            .responses
            .entry(status.to_string())
            .or_insert_with(|| json!({ "description": reason }));
        response["content"][media_type]["schema"] = schema;
    }
}

/// Two generators, since a field with a default is optional coming in and always there going out.
pub struct Schemas {
    requests: SchemaGenerator,
    responses: SchemaGenerator,
}

impl Schemas {
    fn new() -> Self {
        let settings = SchemaSettings::draft2020_12()
            .with(|settings| settings.definitions_path = "/components/schemas".into());
        Self {
            requests: settings.clone().for_deserialize().into_generator(),
            responses: settings.for_serialize().into_generator(),
        }
    }

    pub(super) fn request<T: JsonSchema>(&mut self) -> Value {
        self.requests.subschema_for::<T>().to_value()
    }

    pub(super) fn response<T: JsonSchema>(&mut self) -> Value {
        self.responses.subschema_for::<T>().to_value()
    }

    pub(super) fn query_parameters<T: JsonSchema>(&mut self) -> Vec<Value> {
        let whole = T::json_schema(&mut self.requests).to_value();
        let parameter = |(name, schema): (&String, &Value)| {
            let required = whole["required"]
                .as_array()
                .is_some_and(|required| required.contains(&json!(name)));
            let mut schema = schema.clone();
            // A query has no null: an optional parameter is simply left out.
            if let Some(kind) = schema["type"].get(0).cloned() {
                schema["type"] = kind;
            }
            json!({ "name": name, "in": "query", "required": required, "schema": schema })
        };
        whole["properties"]
            .as_object()
            .into_iter()
            .flatten()
            .map(parameter)
            .collect()
    }

    fn components(mut self) -> Map<String, Value> {
        let mut all = self.responses.take_definitions(true);
        all.extend(self.requests.take_definitions(true));
        all
    }
}

/// A route as the reference page and the access tests see it.
pub struct Summary {
    pub method: Method,
    pub path: &'static str,
    pub name: &'static str,
    pub scope: Option<Scope>,
}

fn all_routes() -> Vec<Route> {
    let mut routes = super::routes().list;
    routes.push(Route {
        method: Method::GET,
        path: gateway::PATH,
        name: "check",
        need: Need::AnyCredential,
        describe: describe_check,
    });
    routes
}

pub fn summaries() -> Vec<Summary> {
    all_routes()
        .into_iter()
        .map(|route| Summary {
            scope: scope_of(route.need),
            method: route.method,
            path: route.path,
            name: route.name,
        })
        .collect()
}

fn scope_of(need: Need) -> Option<Scope> {
    match need {
        Need::AnyCredential => None,
        Need::Scope(scope) => Some(scope),
        Need::Feed => Some(Scope::ReportsRead),
    }
}

fn describe_check(operation: &mut Operation, _: &mut Schemas) {
    let scope = json!({ "type": "string", "minLength": 1, "description": "Every scope needed, separated by spaces.", "examples": ["streams:read"] });
    operation
        .parameters
        .push(json!({ "name": "scope", "in": "query", "required": true, "schema": scope }));
    for (name, only) in [("allow", "publishable"), ("proxy", "nginx")] {
        operation.parameters.push(
            json!({ "name": name, "in": "query", "required": false, "schema": { "type": "string", "enum": [only] } }),
        );
    }
    let header = |name: &str| {
        (
            format!("X-Auth-{name}"),
            json!({ "required": true, "schema": { "type": "string" } }),
        )
    };
    let headers: Map<String, Value> = ["Account", "Credential", "Kind", "Scopes"]
        .into_iter()
        .map(header)
        .collect();
    operation.responses.insert(
        "200".into(),
        json!({ "description": "Accepted. Any method gets the same answer.", "headers": headers }),
    );
}

fn error_codes(route: &Route, operation: &Operation) -> Vec<Code> {
    use Code::{
        Conflict, HeadersTooLarge, InsufficientScope, InvalidRequest, InvalidToken, IpNotAllowed,
        KeyExpired, KeyRevoked, MissingToken, NotFound, OriginNotAllowed, PayloadTooLarge,
        RateLimited, RequestTimeout, TokenExpired, Unavailable,
    };
    let takes = |name: &str| {
        operation
            .parameters
            .iter()
            .any(|parameter| parameter["name"] == name)
    };
    let mut codes = vec![
        InvalidRequest,
        MissingToken,
        InvalidToken,
        TokenExpired,
        KeyRevoked,
        KeyExpired,
        IpNotAllowed,
        OriginNotAllowed,
    ];
    codes.extend([RateLimited, HeadersTooLarge, Unavailable]);
    codes
        .extend((route.need != Need::AnyCredential || takes("scope")).then_some(InsufficientScope));
    codes.extend(
        (takes("id") || takes("stream") || route.name == "createSubscriberToken")
            .then_some(NotFound),
    );
    codes.extend((takes("Idempotency-Key") || route.name == "updateRecord").then_some(Conflict));
    codes.extend(
        operation
            .body
            .iter()
            .flat_map(|_| [PayloadTooLarge, RequestTimeout]),
    );
    codes
}

fn describe_route(route: &Route, schemas: &mut Schemas) -> Value {
    let mut operation = Operation::default();
    (route.describe)(&mut operation, schemas);
    let codes = error_codes(route, &operation);
    for status in codes.iter().map(|code| code.status()) {
        operation.respond(status, "application/json", schemas.response::<ErrorBody>());
        let names: Vec<&str> = codes
            .iter()
            .filter(|code| code.status() == status)
            .map(|code| code.as_str())
            .collect();
        operation.responses[&status.to_string()]["description"] = names.join(", ").into();
    }
    let scopes: Vec<Scope> = scope_of(route.need).into_iter().collect();
    let mut security = vec![json!({ "bearer": scopes }), json!({ "oauth": scopes })];
    security.extend((route.need == Need::Feed).then(|| json!({ "subscriberToken": [] })));
    let mut described = json!({
        "operationId": route.name,
        "summary": Language::English.message(&format!("route-{}", route.name)),
        "security": security,
        "parameters": operation.parameters,
        "responses": operation.responses,
    });
    if let Some(schema) = operation.body {
        described["requestBody"] =
            json!({ "required": true, "content": { "application/json": { "schema": schema } } });
    }
    described
}

pub fn document(api_url: &str, auth_url: &str) -> Value {
    let mut schemas = Schemas::new();
    let mut paths = json!({});
    for route in all_routes() {
        paths[route.path][route.method.as_str().to_ascii_lowercase()] =
            describe_route(&route, &mut schemas);
    }
    let catalog = ScopeCatalog::default();
    let scopes: Map<String, Value> = catalog
        .names()
        .map(|name| {
            (
                name.into(),
                catalog.describe(name, Language::English).into(),
            )
        })
        .collect();
    let token_url = format!("{auth_url}/oauth/token");
    let flows = json!({
        "authorizationCode": { "authorizationUrl": format!("{auth_url}/oauth/authorize"), "tokenUrl": token_url, "scopes": scopes },
        "clientCredentials": { "tokenUrl": token_url, "scopes": scopes },
    });
    json!({
        "openapi": "3.1.0",
        "info": { "title": "SmartElektroHub API", "version": env!("CARGO_PKG_VERSION"), "license": { "name": "MIT", "identifier": "MIT" } },
        "servers": [{ "url": api_url }],
        "paths": paths,
        "components": {
            "schemas": schemas.components(),
            "securitySchemes": {
                "bearer": { "type": "http", "scheme": "bearer", "description": "A secret, publishable or restricted key." },
                "oauth": { "type": "oauth2", "flows": flows },
                "subscriberToken": { "type": "apiKey", "in": "query", "name": "token" },
            },
        },
    })
}
