//! What the settings change in the API and in its description.

use serde_json::{Value, json};

use crate::config::Config;
use crate::http::edge::CHECK_PATH;

/// The schemas' fields that mean nothing without the meter-data API.
const METER_FIELDS: [(&str, &str); 3] = [
    ("Identity", "streams"),
    ("Usage", "records"),
    ("Usage", "publishable_requests"),
];

#[derive(Clone, Copy)]
pub struct Edition<'a> {
    pub name: &'a str,
    pub meter_api: bool,
}

impl<'a> Edition<'a> {
    pub fn of(config: &'a Config) -> Self {
        Self {
            name: &config.brand.name,
            meter_api: config.meter_api,
        }
    }
}

/// Takes what is left of the meter-data API out of a document that has none of its routes.
pub fn leave_out_meter_data(document: &mut Value) {
    let schemas = &mut document["components"]["schemas"];
    for (schema, field) in METER_FIELDS {
        remove_field(&mut schemas[schema]["properties"], field);
        remove_items(&mut schemas[schema]["required"], |name| name == field);
    }
    schemas["CredentialKind"]["enum"] = json!(["secret", "restricted", "access_token"]);

    let security = &mut document["components"]["securitySchemes"];
    remove_field(security, "subscriberToken");
    security["bearer"]["description"] =
        json!("A secret or restricted key. It needs the scope that is listed for OAuth.");
    for flow in ["authorizationCode", "clientCredentials"] {
        if let Some(scopes) = security["oauth"]["flows"][flow]["scopes"].as_object_mut() {
            scopes.retain(|name, _| name == "account:read");
        }
    }

    let parameters = &mut document["paths"][CHECK_PATH]["get"]["parameters"];
    remove_items(parameters, |parameter| parameter["name"] == "allow");
    parameters[0]["schema"]["examples"] = json!(["account:read"]);
}

/// Takes the meter-data API's fields out of an example of a reply.
pub fn leave_out_meter_fields(example: &mut Value) {
    for (_, field) in METER_FIELDS {
        remove_field(example, field);
        if let Some(usage) = example.get_mut("usage") {
            remove_field(usage, field);
        }
    }
}

fn remove_field(object: &mut Value, name: &str) {
    if let Some(fields) = object.as_object_mut() {
        fields.remove(name);
    }
}

fn remove_items(list: &mut Value, is_unwanted: impl Fn(&Value) -> bool) {
    if let Some(items) = list.as_array_mut() {
        items.retain(|item| !is_unwanted(item));
    }
}
