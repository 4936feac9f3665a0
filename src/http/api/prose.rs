//! The words of an OpenAPI document, in either language. They are in `locales/*/reference.ftl`.

use serde_json::{Value, json};

use super::edition::Edition;
use crate::model::common::language::Language;

/// Each operation of the document, with its path and its method.
pub(super) fn operations(document: &mut Value) -> impl Iterator<Item = (&str, &str, &mut Value)> {
    members(&mut document["paths"]).flat_map(|(path, methods)| {
        members(methods).map(move |(method, operation)| (path, method, operation))
    })
}

fn members(object: &mut Value) -> impl Iterator<Item = (&str, &mut Value)> {
    let members = object.as_object_mut().into_iter().flatten();
    members.map(|(name, value)| (name.as_str(), value))
}

struct Words {
    language: Language,
    meter_api: bool,
}

impl Words {
    /// One that speaks of meter data has a twin that does not.
    fn find(&self, key: &str) -> Option<String> {
        let twin = format!("{key}-without-meters");
        let key = if !self.meter_api && self.language.has(&twin) {
            &twin
        } else {
            key
        };

        self.language.has(key).then(|| self.language.message(key))
    }

    /// A field's or a parameter's meaning there, or else the one that it has everywhere.
    fn about(&self, owners: &[&str], name: &str) -> Option<String> {
        let own = owners
            .iter()
            .find_map(|owner| self.find(&format!("about-{owner}-{name}")));
        own.or_else(|| self.find(&format!("about-{name}")))
    }
}

/// Gives every route, parameter and field its description.
pub(super) fn describe(document: &mut Value, edition: Edition, language: Language) {
    let words = Words {
        language,
        meter_api: edition.meter_api,
    };
    document["info"]["description"] = words.find("reference-about").into();

    for (_, _, operation) in operations(document) {
        let name = operation["operationId"]
            .as_str()
            .unwrap_or_default()
            .to_owned();
        operation["summary"] = words.find(&format!("route-{name}")).into();
        operation["description"] = words.find(&format!("explain-{name}")).into();

        for parameter in operation["parameters"].as_array_mut().into_iter().flatten() {
            let about = words.about(&[&name], parameter["name"].as_str().unwrap_or_default());
            parameter["description"] = about.into();
            if let Some(schema) = parameter["schema"].as_object_mut() {
                schema.remove("description");
            }
        }
        if let Some(headers) = operation.pointer_mut("/responses/200/headers") {
            for (header, described) in members(headers) {
                described["description"] = words.about(&[], header).into();
            }
        }
    }

    for (name, schema) in members(&mut document["components"]["schemas"]) {
        // What is sent to make or change a thing mostly means the same as in the thing itself.
        let thing = name
            .trim_start_matches("New")
            .trim_start_matches("Created")
            .trim_end_matches("Changes");

        for (field, described) in schema.get_mut("properties").into_iter().flat_map(members) {
            described["description"] = json!(words.about(&[name, thing], field));
        }
    }
}
