//! An OpenAPI 3.1 document, made from the handlers' signatures.

use axum::http::{Method, StatusCode};
use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, SchemaGenerator};
use serde_json::{Map, Value, json};

use super::guard::Need;
use super::routes::Route;
use crate::config::Config;
use crate::http::edge::refusal::ErrorBody;
use crate::model::access::admin_key::Access;
use crate::model::access::scope::Scope;
use crate::model::common::language::Language;
use crate::model::common::problem::Code;

/// Implemented by every argument and reply type of a handler.
pub trait Describe {
    fn describe(operation: &mut Operation, schemas: &mut Schemas);
}

/// What a handler's arguments and reply have said about its route so far.
#[derive(Default)]
pub struct Operation {
    pub parameters: Vec<Value>,
    pub body: Option<Value>,
    /// The body's media types, unless it is JSON.
    pub body_types: Option<&'static [&'static str]>,
    pub responses: Map<String, Value>,
}

impl Operation {
    /// Adds a possible response. One status may come in several media types.
    pub fn respond(&mut self, status: u16, media_type: &str, schema: Value) {
        let reason = StatusCode::from_u16(status)
            .ok()
            .and_then(|status| status.canonical_reason());

        let response = self
            .responses
            .entry(status.to_string())
            .or_insert_with(|| json!({ "description": reason }));
        response["content"][media_type]["schema"] = schema;
    }

    fn has_parameter(&self, name: &str) -> bool {
        self.parameters
            .iter()
            .any(|parameter| parameter["name"] == name)
    }
}

/// The query parameters that a route's description has.
pub fn query_names(describe: fn(&mut Operation, &mut Schemas)) -> Vec<String> {
    let mut operation = Operation::default();
    describe(&mut operation, &mut Schemas::new());

    let in_query = operation
        .parameters
        .iter()
        .filter(|parameter| parameter["in"] == "query");
    in_query
        .filter_map(|parameter| Some(parameter["name"].as_str()?.to_owned()))
        .collect()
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

    pub fn request<T: JsonSchema>(&mut self) -> Value {
        self.requests.subschema_for::<T>().to_value()
    }

    pub fn response<T: JsonSchema>(&mut self) -> Value {
        self.responses.subschema_for::<T>().to_value()
    }

    /// One parameter for each field of `T`.
    pub fn query_parameters<T: JsonSchema>(&mut self) -> Vec<Value> {
        let object = T::json_schema(&mut self.requests).to_value();
        let Some(properties) = object["properties"].as_object() else {
            return Vec::new();
        };
        let required_names = object["required"].as_array();

        let mut parameters = Vec::new();
        for (name, schema) in properties {
            // A query has no null: an optional parameter is simply left out.
            let mut schema = schema.clone();
            if let Some(kind) = schema["type"].get(0).cloned() {
                schema["type"] = kind;
            }

            let required = required_names.is_some_and(|names| names.contains(&json!(name)));
            parameters.push(json!({
                "name": name,
                "in": "query",
                "required": required,
                "schema": schema,
            }));
        }

        parameters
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

/// An API as its reference page shows it.
pub struct Description {
    /// In the order of their declaration.
    pub routes: Vec<Summary>,
    pub document: Value,
}

pub type DescribeApi = fn(&Config, Language) -> Description;

pub fn scope_of(need: Need) -> Option<Scope> {
    match need {
        Need::AnyCredential | Need::Operator(_) => None,
        Need::Scope(scope) | Need::Both(scope, _) => Some(scope),
        Need::Feed => Some(Scope::ReportsRead),
    }
}

/// The refusals that any route can give.
const COMMON_ERRORS: [Code; 8] = [
    Code::InvalidRequest,
    Code::MissingToken,
    Code::InvalidToken,
    Code::KeyRevoked,
    Code::IpNotAllowed,
    Code::RateLimited,
    Code::HeadersTooLarge,
    Code::Unavailable,
];

/// Those that any route for accounts can give besides.
const ACCOUNT_ERRORS: [Code; 5] = [
    Code::TokenExpired,
    Code::InvalidDpopProof,
    Code::KeyExpired,
    Code::OriginNotAllowed,
    Code::QuotaExceeded,
];

fn error_codes(route: &Route, operation: &Operation) -> Vec<Code> {
    let takes = |name: &str| operation.has_parameter(name);
    let mut codes = COMMON_ERRORS.to_vec();

    match route.need {
        Need::Operator(Access::Read) => {}
        Need::Operator(Access::Write) => codes.extend([Code::Forbidden, Code::Conflict]),
        Need::AnyCredential if !takes("scope") => codes.extend(ACCOUNT_ERRORS),
        _ => codes.extend(ACCOUNT_ERRORS.into_iter().chain([Code::InsufficientScope])),
    }
    if takes("id")
        || takes("request_id")
        || takes("stream")
        || route.name == "createSubscriberToken"
    {
        codes.push(Code::NotFound);
    }
    if takes("Idempotency-Key") || route.name == "updateRecord" {
        codes.push(Code::Conflict);
    }
    if matches!(
        route.need,
        Need::Scope(Scope::StreamsWrite | Scope::ReportsWrite)
    ) && route.method != Method::DELETE
    {
        codes.push(Code::StorageFull);
    }
    if operation.body.is_some() {
        codes.extend([Code::PayloadTooLarge, Code::RequestTimeout]);
    }

    Code::ALL
        .iter()
        .copied()
        .filter(|code| codes.contains(code))
        .collect()
}

/// Adds a response for each status of refusal, whose description lists its codes.
fn describe_errors(route: &Route, operation: &mut Operation, schemas: &mut Schemas) {
    let codes = error_codes(route, operation);

    for status in codes.iter().map(|code| code.status()) {
        let names: Vec<&str> = codes
            .iter()
            .filter(|code| code.status() == status)
            .map(|code| code.as_str())
            .collect();

        operation.respond(status, "application/json", schemas.response::<ErrorBody>());
        operation.responses[&status.to_string()]["description"] = names.join(", ").into();
    }
}

/// The ways to authenticate, of which any one will do. A key needs the same scope as a token, but
/// tools take scopes only for OAuth.
fn security(need: Need) -> Vec<Value> {
    if let Need::Operator(_) = need {
        return vec![json!({ "adminKey": [] })];
    }

    let scopes = match need {
        Need::Both(first, second) => vec![first, second],
        _ => Vec::from_iter(scope_of(need)),
    };

    let mut alternatives = vec![json!({ "bearer": [] }), json!({ "oauth": scopes })];
    if need == Need::Feed {
        alternatives.push(json!({ "subscriberToken": [] }));
    }

    alternatives
}

fn describe_route(route: &Route, schemas: &mut Schemas) -> Value {
    let mut operation = Operation::default();
    (route.describe)(&mut operation, schemas);
    describe_errors(route, &mut operation, schemas);

    let mut described = json!({
        "operationId": route.name,
        "summary": Language::English.message(&format!("route-{}", route.name)),
        "tags": [tag_of(route.path)],
        "security": security(route.need),
        "parameters": operation.parameters,
        "responses": operation.responses,
    });
    if let Need::Operator(access) = route.need {
        described["description"] = format!("It takes an admin key with {access} access.").into();
        described["x-access"] = json!(access);
    }
    if let Some(schema) = operation.body {
        described["requestBody"]["required"] = true.into();
        for media_type in operation.body_types.unwrap_or(&["application/json"]) {
            described["requestBody"]["content"][media_type]["schema"] = schema.clone();
        }
    }

    described
}

pub fn assemble(title: &str, server: &str, routes: &[Route], security_schemes: &Value) -> Value {
    let mut schemas = Schemas::new();
    let mut paths = json!({});
    let mut tags = Vec::new();
    for route in routes {
        let name = tag_of(route.path);
        let tag = json!({ "name": name, "description": Language::English.message(&format!("tag-{name}")) });
        if !tags.contains(&tag) {
            tags.push(tag);
        }

        let method = route.method.as_str().to_ascii_lowercase();
        paths[route.path][method] = describe_route(route, &mut schemas);
    }

    json!({
        "openapi": "3.1.0",
        "info": {
            "title": title,
            "description": Language::English.message("reference-about-operator"),
            "contact": { "name": "The operator" },
            "version": env!("CARGO_PKG_VERSION"),
            "license": { "name": "MIT", "identifier": "MIT" },
        },
        "servers": [{ "url": server }],
        "tags": tags,
        "paths": paths,
        "components": { "schemas": schemas.components(), "securitySchemes": security_schemes },
    })
}

/// A route belongs to the first tag whose piece its path has.
const TAGS: [(&str, &str); 10] = [
    ("/admin/", "operator"),
    ("/live", "feeds"),
    ("/subscriber-tokens", "feeds"),
    ("/records", "records"),
    ("/import", "records"),
    ("/streams", "streams"),
    ("/reports", "reports"),
    ("/webhooks", "webhooks"),
    ("/account", "account"),
    ("/auth", "credentials"),
];

pub fn tag_of(path: &str) -> &'static str {
    let found = TAGS.iter().find(|(piece, _)| path.contains(piece));
    found.map_or("credentials", |(_, tag)| tag)
}
