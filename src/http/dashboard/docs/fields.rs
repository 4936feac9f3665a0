//! A JSON Schema as a flat list of fields.

use serde_json::Value;

use super::markdown;
use crate::http::pages::page::Page;

pub struct Field {
    /// With its parents', as in `data[].id`. A `*` stands for any name.
    pub name: String,
    pub kind: String,
    pub is_required: bool,
    /// HTML.
    pub meaning: String,
    /// Each with the message of its label.
    pub rules: Vec<(&'static str, String)>,
}

pub struct Schemas<'a> {
    pub page: &'a Page,
    pub document: &'a Value,
}

impl<'a> Schemas<'a> {
    /// Follows references, and takes the first of any alternatives.
    fn resolve(&self, schema: &'a Value) -> &'a Value {
        let referenced = schema["$ref"]
            .as_str()
            .and_then(|reference| self.document.pointer(reference.trim_start_matches('#')));

        match referenced.or(schema["anyOf"].get(0)) {
            Some(inner) => self.resolve(inner),
            None => schema,
        }
    }

    /// An object's fields, each followed by its own.
    pub fn fields(&self, schema: &'a Value, prefix: &str) -> Vec<Field> {
        let schema = self.resolve(schema);
        if schema["items"].is_object() {
            return self.fields(&schema["items"], &format!("{prefix}[]"));
        }

        let under = |name: &str| match prefix {
            "" => name.to_owned(),
            _ => format!("{prefix}.{name}"),
        };
        if schema["additionalProperties"].is_object() {
            return self.fields(&schema["additionalProperties"], &under("*"));
        }

        let required = schema["required"].as_array();
        let mut fields = Vec::new();
        for (name, property) in schema["properties"].as_object().into_iter().flatten() {
            let is_required =
                required.is_some_and(|names| names.iter().any(|listed| listed == name));
            fields.push(self.field(under(name), property, &property["description"], is_required));
            fields.extend(self.fields(property, &under(name)));
        }

        fields
    }

    /// A parameter or a header, as OpenAPI describes one.
    pub fn parameter(&self, name: &str, described: &'a Value) -> Field {
        let is_required = described["required"] == true;
        let mut field = self.field(
            name.to_owned(),
            &described["schema"],
            &described["description"],
            is_required,
        );

        let place = self
            .page
            .named("reference-in", described["in"].as_str().unwrap_or("header"));
        field.kind = format!("{} · {place}", field.kind);
        field
    }

    fn field(&self, name: String, schema: &'a Value, meaning: &Value, is_required: bool) -> Field {
        Field {
            name,
            kind: self.kind(schema),
            is_required,
            meaning: markdown::inline(meaning.as_str().unwrap_or_default()),
            rules: self.rules(schema),
        }
    }

    fn kind(&self, schema: &'a Value) -> String {
        let resolved = self.resolve(schema);
        let types = &resolved["type"];
        let name = match resolved["format"].as_str() {
            Some(format @ ("date" | "date-time")) => format,
            _ => types.as_str().or(types[0].as_str()).unwrap_or("object"),
        };

        let mut kind = self.page.named("type", name);
        if name == "array" {
            kind = format!("{kind} ({})", self.kind(&resolved["items"]));
        }
        if types[1] == "null" || schema["anyOf"][1]["type"] == "null" {
            kind = format!("{kind} {}", self.page.t("type-or-null"));
        }
        kind
    }

    fn rules(&self, schema: &'a Value) -> Vec<(&'static str, String)> {
        let resolved = self.resolve(schema);
        let choices = resolved["enum"]
            .as_array()
            .or(self.resolve(&resolved["items"])["enum"].as_array());
        let listed =
            choices.map(|choices| choices.iter().map(plain).collect::<Vec<_>>().join(", "));

        // Where there is only a lower bound, it says no more than "not empty".
        let range = |least: &str, most: &str| {
            let most = resolved.get(most)?;
            Some(match resolved.get(least) {
                Some(least) => format!("{least}…{most}"),
                None => format!("≤ {most}"),
            })
        };
        let rules = [
            ("reference-allowed", listed.or(range("minimum", "maximum"))),
            ("reference-characters", range("minLength", "maxLength")),
            (
                "reference-items",
                range("minItems", "maxItems").or(range("minProperties", "maxProperties")),
            ),
            ("reference-default", schema.get("default").map(plain)),
        ];

        rules
            .into_iter()
            .filter_map(|(label, rule)| Some((label, rule?)))
            .collect()
    }
}

fn plain(value: &Value) -> String {
    value
        .as_str()
        .map_or_else(|| value.to_string(), str::to_owned)
}
