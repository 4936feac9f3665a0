//! Files that must keep in step with the code.

use std::collections::BTreeSet;
use std::path::Path;

use elektrohub::config::SETTINGS;
use elektrohub::model::language::Language;
use elektrohub::model::security_event::EventKind;

use crate::support::*;

fn read(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

#[test]
fn the_committed_openapi_document_is_current() {
    let current =
        elektrohub::http::api::openapi::document("http://127.0.0.1:8080", "http://127.0.0.1:8080");
    assert!(
        serde_json::from_str::<Value>(&read("docs/openapi.json")).unwrap() == current,
        "run scripts/generate"
    );
}

#[test]
fn every_setting_and_rfc_9700_test_is_documented() {
    let operations = read("docs/operations.md");
    for setting in SETTINGS {
        assert!(
            operations.contains(&format!("`{}`", setting.name.to_uppercase())),
            "{}",
            setting.name
        );
    }
    let (security, tests) = (read("docs/security.md"), read("tests/hub/rfc9700.rs"));
    for test in tests
        .split("async fn ")
        .skip(1)
        .map(|rest| rest.split_once('(').unwrap().0)
    {
        assert!(security.contains(test), "{test}");
    }
}

/// Each message's name with the variables that it uses.
fn messages(language: &str) -> BTreeSet<String> {
    let (mut name, mut found) = (String::new(), BTreeSet::new());
    for line in (read(&format!("locales/{language}/errors.ftl"))
        + &read(&format!("locales/{language}/pages.ftl")))
        .lines()
    {
        if line.starts_with(char::is_alphabetic) {
            name = line.split(' ').next().unwrap().into();
            found.insert(name.clone());
        }
        found.extend(
            line.split("{ $")
                .skip(1)
                .map(|rest| format!("{name} ${}", rest.split(' ').next().unwrap())),
        );
    }
    found
}

fn sources(folder: &Path) -> String {
    let text = |path: std::path::PathBuf| {
        if path.is_dir() {
            sources(&path)
        } else {
            std::fs::read_to_string(path).unwrap()
        }
    };
    std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| text(entry.unwrap().path()))
        .collect()
}

#[test]
fn both_languages_have_every_message_that_is_used() {
    assert_eq!(messages("en"), messages("ru"));
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let code = sources(&root.join("src")) + &sources(&root.join("templates"));
    let named_after = |start: &'static str| {
        code.split(start)
            .skip(1)
            .map(|rest| rest.split_once('"').unwrap().0.to_owned())
    };
    let errors = named_after("\"error-").map(|name| format!("error-{name}"));
    let events = EventKind::ALL.iter().map(|kind| format!("event-{kind}"));
    for key in errors.chain(events).chain(named_after("page.t(\"")) {
        assert!(
            Language::English.has(&key) && Language::Russian.has(&key),
            "{key}"
        );
    }
}
