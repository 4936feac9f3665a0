//! Files that must keep in step with the code.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::Value;

use crate::config::{Config, SETTINGS, Sources};
use crate::http::{admin, api};
use crate::model::common::language::Language;
use crate::model::common::security_event::EventKind;

fn read(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

#[test]
fn the_committed_openapi_documents_are_current() {
    let config = Config::new(&Sources::default()).unwrap();

    for (path, current) in [
        (
            "docs/openapi.json",
            api::openapi::document(&config, Language::English),
        ),
        ("docs/admin-openapi.json", admin::document(&config)),
    ] {
        let committed: Value = serde_json::from_str(&read(path)).unwrap();

        // `assert_eq` would print both documents whole.
        assert!(committed == current, "run scripts/generate");
    }
}

#[test]
fn every_setting_is_documented() {
    let operations = read("docs/operations.md");

    for setting in SETTINGS {
        let mention = format!("`{}`", setting.name.to_uppercase());
        assert!(operations.contains(&mention), "{}", setting.name);
    }
}

#[test]
fn every_rfc_9700_test_is_documented() {
    let security = read("docs/security.md");
    let tests = read("tests/hub/rfc9700.rs");

    for name in all_between(&tests, "async fn ", '(') {
        assert!(security.contains(name), "{name}");
    }
}

/// What lies between each `start` and the next `end`.
fn all_between<'a>(text: &'a str, start: &str, end: char) -> Vec<&'a str> {
    text.split(start)
        .skip(1)
        .map(|rest| rest.split(end).next().unwrap())
        .collect()
}

/// Each message's name with the variables that it uses.
fn messages(language: &str) -> BTreeSet<String> {
    let text = sources(
        &Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("locales")
            .join(language),
    );

    let mut found = BTreeSet::new();
    let mut name = "";
    for line in text.lines() {
        if line.starts_with(char::is_alphabetic) {
            name = line.split(' ').next().unwrap();
            found.insert(name.to_owned());
        }
        for variable in all_between(line, "{ $", ' ') {
            found.insert(format!("{name} ${variable}"));
        }
    }
    found
}

/// The text of every file under `folder`.
fn sources(folder: &Path) -> String {
    let mut text = String::new();
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            text += &sources(&path);
        } else {
            text += &std::fs::read_to_string(path).unwrap();
        }
    }
    text
}

#[test]
fn both_languages_have_the_same_messages_and_variables() {
    assert_eq!(messages("en"), messages("ru"));
}

fn code_and_templates() -> String {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    sources(&root.join("src")) + &sources(&root.join("templates"))
}

/// Refusals and warnings, which the code always names in full.
const NAMED_IN_FULL: [&str; 2] = ["error-", "import-"];

#[test]
fn every_refusal_and_warning_is_used() {
    let code = code_and_templates();

    for key in messages("en") {
        let is_twin = key.ends_with("-on-page") || key.ends_with("-without-meters");
        if NAMED_IN_FULL.iter().any(|family| key.starts_with(family))
            && !is_twin
            && !key.contains('$')
        {
            assert!(code.contains(&format!("\"{key}\"")), "{key}");
        }
    }
}

#[test]
fn both_languages_have_every_message_that_is_used() {
    let code = code_and_templates();

    let mut used = Vec::new();
    for family in NAMED_IN_FULL {
        let names = all_between(&code, &format!("\"{family}"), '"');
        used.extend(names.iter().map(|name| format!("{family}{name}")));
    }
    for call in [
        "page.t(\"",
        "page.about(\"",
        "page.counted(\"",
        "text!(\"",
        "Text::new(\"",
    ] {
        used.extend(all_between(&code, call, '"').into_iter().map(str::to_owned));
    }
    used.extend(EventKind::ALL.iter().map(|kind| format!("event-{kind}")));

    for key in used {
        assert!(Language::English.has(&key), "{key}");
        assert!(Language::Russian.has(&key), "{key}");
    }
}
