//! The guides, with this hub's own addresses, key prefix and scopes.
//!
//! The Markdown marks what not every hub has: `<!-- meter -->` to `<!-- /meter -->` needs the
//! meter-data API, and `<!-- product -->` to `<!-- /product -->` names the product. A table's row
//! holds only the opening mark.

use super::markdown::{self, Chapter};
use crate::config::Config;
use crate::model::access::key::KeyKind;
use crate::model::common::language::Language;

/// How the guide's files write the hub's address.
const DEFAULT_ADDRESS: &str = "http://127.0.0.1:8080";
/// Ends the last row of the table of scopes.
const MORE_SCOPES: &str = "<!-- more scopes --> |";
/// The scopes of the guide's examples, the longest first.
const EXAMPLE_SCOPES: [&str; 4] = [
    "streams:read+streams:write+reports:read",
    "streams:read streams:write reports:read",
    "streams:read",
    "reports:write",
];

struct Guide {
    /// That of its file.
    name: &'static str,
    english: &'static str,
    russian: &'static str,
}

macro_rules! guide {
    ($name:literal) => {
        Guide {
            name: $name,
            english: include_str!(concat!("../../../../docs/", $name, ".md")),
            russian: include_str!(concat!("../../../../docs/ru/", $name, ".md")),
        }
    };
}

pub fn chapters(config: &Config, language: Language) -> Vec<Chapter> {
    let mut guides = vec![guide!("authentication"), guide!("troubleshooting")];
    if config.meter_api {
        guides.insert(1, guide!("api"));
    }
    let names: Vec<&str> = guides.iter().map(|guide| guide.name).collect();

    let chapter = |guide: &Guide| {
        let text = match language {
            Language::English => guide.english,
            Language::Russian => guide.russian,
        };
        markdown::chapter(guide.name, &adapted(text, config, language), &names)
    };
    guides.iter().map(chapter).collect()
}

fn adapted(text: &str, config: &Config, language: Language) -> String {
    let mut markdown = text.to_owned();

    if !config.meter_api {
        markdown = with_other_examples(&without(&markdown, "meter"), config);
    }
    if config.brand.is_renamed() {
        markdown = without(&markdown, "product");
    }
    for kind in KeyKind::ALL {
        markdown = markdown.replace(kind.prefix(), &kind.prefix_under(&config.brand.key_prefix));
    }
    markdown = with_own_addresses(&markdown, config);
    markdown = markdown.replace(MORE_SCOPES, &scope_rows(config, language));

    for mark in ["meter", "/meter", "product", "/product"] {
        markdown = markdown.replace(&format!("<!-- {mark} -->"), "");
    }

    markdown
}

/// Leaves out the rows and the passages that bear the mark.
fn without(markdown: &str, mark: &str) -> String {
    let start = format!("<!-- {mark} -->");
    let end = format!("<!-- /{mark} -->");

    let is_marked_row = |line: &str| line.starts_with('|') && line.contains(&start);
    let lines: String = markdown
        .split_inclusive('\n')
        .filter(|line| !is_marked_row(line))
        .collect();

    lines
        .split(&start)
        .map(|part| part.split_once(&end).map_or(part, |(_, after)| after))
        .collect()
}

fn with_other_examples(markdown: &str, config: &Config) -> String {
    let scope = config
        .catalog
        .added
        .keys()
        .next()
        .map_or("account:read", String::as_str);

    let mut markdown = markdown.replace("/v2/streams", "/v2/auth/whoami");
    for example in EXAMPLE_SCOPES {
        markdown = markdown.replace(example, scope);
    }

    markdown
}

/// The end of the table's last row, and a row for each of the operator's scopes.
fn scope_rows(config: &Config, language: Language) -> String {
    let mut rows = vec!["|".to_owned()];

    for name in config.catalog.added.keys() {
        let description = as_text(&config.catalog.describe(name, language));
        rows.push(format!("| `{name}` | {description} |"));
    }

    rows.join("\n")
}

/// Markdown that shows the text as it is, on one line.
fn as_text(text: &str) -> String {
    let mut escaped = String::new();

    for character in text.chars() {
        if character.is_ascii_punctuation() {
            escaped.push('\\');
        }
        escaped.push(if character.is_control() {
            ' '
        } else {
            character
        });
    }

    escaped
}

/// What follows the address tells which of the two hosts is meant. A bare one in quotes is the
/// SDK's base URL.
fn with_own_addresses(markdown: &str, config: &Config) -> String {
    const ON_API_HOST: [&str; 4] = ["/v2", "/sdk", "/.well-known/oauth-protected-resource", "\""];

    let mut parts = markdown.split(DEFAULT_ADDRESS);
    let mut filled = parts.next().unwrap_or_default().to_owned();

    for rest in parts {
        let is_api = ON_API_HOST.iter().any(|start| rest.starts_with(start));
        filled.push_str(if is_api {
            &config.api_url
        } else {
            &config.auth_url
        });
        filled.push_str(rest);
    }

    filled
}
