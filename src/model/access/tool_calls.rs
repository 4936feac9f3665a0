//! Which MCP tools a request's body calls. This is a security boundary.
//!
//! The body is passed on unchanged, and servers' parsers differ: some take the last of two members,
//! and some ignore case. So members are found loosely, and what could be read in two ways is refused.

use std::fmt;

use serde::de::{IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::value::RawValue;

use crate::model::common::json::Object;

const MAX_BATCH: usize = 100;

/// A JSON-RPC message has no other members.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Message<'a> {
    method: Option<String>,
    #[serde(borrow)]
    params: Option<&'a RawValue>,
    #[serde(rename = "jsonrpc")]
    _version: Option<IgnoredAny>,
    #[serde(rename = "id")]
    _id: Option<IgnoredAny>,
    #[serde(rename = "result")]
    _result: Option<IgnoredAny>,
    #[serde(rename = "error")]
    _error: Option<IgnoredAny>,
}

/// The one member of `params` that any parser would take for `name`.
struct ToolName(Option<String>);

impl<'de> Deserialize<'de> for ToolName {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(None))
    }
}

impl<'de> Visitor<'de> for ToolName {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object with one name")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<Self, A::Error> {
        while let Some(key) = members.next_key::<String>()? {
            if loose(&key) != "name" {
                members.next_value::<IgnoredAny>()?;
            } else if self.0.replace(members.next_value()?).is_some() {
                return Err(serde::de::Error::duplicate_field("name"));
            }
        }

        Ok(self)
    }
}

/// Its letters and digits, without case. A parser written in C ends it at a NUL.
fn loose(name: &str) -> String {
    let name = name.split('\0').next().unwrap_or_default();
    let letters = name.chars().filter(|character| character.is_alphanumeric());

    letters
        .flat_map(char::to_uppercase)
        .flat_map(char::to_lowercase)
        .collect()
}

/// Their names. `None` unless the body is one message or a batch, and plainly says.
pub fn tools_called(body: &[u8]) -> Option<Vec<String>> {
    let text = str::from_utf8(body).ok()?;
    let messages: Vec<Object<Message>> = if text.trim_start().starts_with('[') {
        // Counted first, since a parsed message takes many times the room of `{}`.
        let count = serde_json::from_str::<Vec<IgnoredAny>>(text).ok()?.len();
        if count > MAX_BATCH {
            return None;
        }
        serde_json::from_str(text).ok()?
    } else {
        vec![serde_json::from_str(text).ok()?]
    };

    let mut names = Vec::new();
    for Object(message) in messages {
        if message
            .method
            .is_some_and(|method| loose(&method) == "toolscall")
        {
            let name: ToolName = serde_json::from_str(message.params?.get()).ok()?;
            names.push(name.0?);
        }
    }

    Some(names)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_call_is_found_however_it_is_spelt() {
        for body in [
            r#"{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"add"}}"#,
            r#"{"params":{"arguments":{"name":"list"},"name":"add"},"method":"tools/call"}"#,
            r#"{"method":"tools\/c\u0061ll","params":{"n\u0061me":"\u0061dd"}}"#,
            r#"{"method":"Tools.Call","params":{"NAME":"add"}}"#,
            r#"{"method":"tools/call\u0000x","params":{"name":"add"}}"#,
            r#" [{"method":"ping"}, {"method":"tools/call","params":{"name":"add"}}]"#,
        ] {
            assert_eq!(
                tools_called(body.as_bytes()),
                Some(vec!["add".into()]),
                "{body}"
            );
        }
    }

    #[test]
    fn other_messages_call_nothing() {
        for body in [
            r#"{"method":"tools/list"}"#,
            r#"{"method":"prompts/get","params":{"name":"add"}}"#,
            r#"{"id":1,"result":{"method":"tools/call"}}"#,
            "[]",
        ] {
            assert_eq!(tools_called(body.as_bytes()), Some(Vec::new()), "{body}");
        }
    }

    #[test]
    fn what_could_be_read_in_two_ways_is_refused() {
        let too_many = format!("[{}{{}}]", "{},".repeat(MAX_BATCH));

        for body in [
            r#"{"method":"ping","method":"tools/call","params":{"name":"add"}}"#,
            r#"{"method":"ping","Method":"tools/call","params":{"name":"add"}}"#,
            r#"{"method":"tools/call","params":{"name":"list"},"params":{"name":"add"}}"#,
            r#"{"method":"tools/call","params":{"name":"list","Name":"add"}}"#,
            r#"{"method":"tools/call","params":["add"]}"#,
            r#"{"method":"tools/call","params":{"name":["add"]}}"#,
            r#"{"method":"tools/call"}"#,
            r#"{"method":["tools/call"]}"#,
            r#"{"method":"ping"}{"method":"tools/call","params":{"name":"add"}}"#,
            r#"[[{"method":"tools/call","params":{"name":"add"}}]]"#,
            "\u{feff}{}",
            &too_many,
        ] {
            assert_eq!(tools_called(body.as_bytes()), None, "{body}");
        }
    }
}
