//! Every page and form of the dashboard, with every role.

use std::path::Path;

use super::{send_form, teammate};
use crate::support::*;

/// The least that each needs. `person` is anybody who is signed in, and `anyone` needs no sign-in.
const MATRIX: &str = "
    anyone    GET      / /dashboard /dashboard/ /dashboard/settings /language /docs /portal
    anyone    GET,POST /sign-in /sign-in/code /sign-up /forgot-password /reset-password /confirm-email
    anyone    GET,POST /invitation /oauth/authorize /oauth/logout
    anyone    POST     /sign-out
    person    GET,POST /device /dashboard/accounts /dashboard/accounts/delete-user /dashboard/confirm-identity
    person    POST     /dashboard/accounts/switch ~/account/password ~/account/confirm-email ~/account/sessions
    person    GET      /dashboard/second-factor ~/account
    person    GET,POST ~/account/email ~/account/email/confirm ~/account/recovery-codes
    person    GET,POST ~/account/two-factor ~/account/two-factor/off
    anyone    GET      /sign-in/passkey /invitation/passkey
    person    GET      ~/account/passkeys/challenge
    person    GET,POST ~/account/passkeys/new ~/account/passkeys/{id} ~/account/passkeys/{id}/remove
    person    GET,POST ~/account/password/remove
    anyone    GET,POST /sign-in/sso/{id}
    anyone    GET      /sign-in/sso/{id}/callback
    person    POST     ~/account/providers
    person    GET,POST ~/account/providers/{id}/remove
    viewer    GET      /dashboard/streams /dashboard/streams/{id} /dashboard/streams/{id}/records
    viewer    GET      /dashboard/streams/{id}/live /dashboard/streams/{id}/report.csv /dashboard/usage
    viewer    GET      /dashboard/streams/{id}/readings.csv
    developer GET,POST /dashboard/streams/new /dashboard/streams/{id}/edit /dashboard/streams/{id}/delete
    developer GET,POST /dashboard/streams/{id}/add
    developer GET,POST /dashboard/streams/readings/{id}/edit /dashboard/streams/readings/{id}/delete
    developer GET,POST /dashboard/streams/{id}/upload
    developer GET      /dashboard/streams/{id}/progress
    viewer    GET      ~/connected-apps ~/security-log ~/team /dashboard/requests
    developer POST     ~/connected-apps/{id}/disconnect
    developer GET      ~/api-keys ~/oauth-apps /dashboard/webhooks
    developer POST     ~/api-keys/origins ~/api-keys/first ~/oauth-apps/{id}/end-overlap ~/oauth-apps/{id}/keep-uri
    developer GET,POST ~/api-keys/new ~/api-keys/{id}/roll ~/api-keys/{id}/revoke ~/api-keys/{id}/edit
    developer GET,POST ~/oauth-apps/new ~/oauth-apps/{id} ~/oauth-apps/{id}/roll ~/oauth-apps/{id}/delete
    developer GET,POST /dashboard/webhooks/{id} /dashboard/webhooks/{id}/delete
    developer GET,POST /dashboard/webhooks/new /dashboard/webhooks/{id}/edit /dashboard/webhooks/{id}/roll
    developer GET      /dashboard/webhooks/{id}/deliveries/{id}
    owner     POST     ~/account ~/team ~/team/withdraw ~/team/rules
    owner     GET,POST ~/account/delete ~/team/{id} ~/team/{id}/remove ~/team/{id}/hand-over
    viewer    GET,POST ~/team/leave
";
const LEVELS: [&str; 5] = ["anyone", "person", "viewer", "developer", "owner"];

fn level(name: &str) -> usize {
    LEVELS.iter().position(|level| *level == name).unwrap()
}

/// The needed level, the method and the path.
fn cells() -> Vec<(usize, &'static str, String)> {
    let mut cells = Vec::new();
    for line in MATRIX.trim().lines() {
        let words: Vec<&str> = line.split_whitespace().collect();
        for path in &words[2..] {
            for method in words[1].split(',') {
                cells.push((
                    level(words[0]),
                    method,
                    path.replace('~', "/dashboard/settings"),
                ));
            }
        }
    }
    cells
}

/// The text of each `Routes::pages` list under `folder`.
fn route_lists(folder: &Path) -> String {
    let mut lists = String::new();
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            lists += &route_lists(&path);
            continue;
        }

        let source = std::fs::read_to_string(path).unwrap();
        for rest in source.split("Routes::pages(").skip(1) {
            lists += rest.split(']').next().unwrap();
        }
    }
    lists
}

#[test]
fn the_matrix_has_a_cell_for_every_handler() {
    let routes = route_lists(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src/http/dashboard"));

    for method in ["GET", "POST"] {
        let declared = routes
            .matches(&format!("{}(", method.to_lowercase()))
            .count();
        assert_eq!(
            cells().iter().filter(|cell| cell.1 == method).count(),
            declared,
            "{method}"
        );
    }
}

#[tokio::test]
async fn each_page_and_form_takes_its_role_and_refuses_those_below() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;

    for role in ["viewer", "developer", "owner"] {
        let (_, browser) = teammate(&hub, role, &ada, role).await;

        for (needed, method, path) in cells() {
            if needed == level("anyone") {
                continue;
            }

            let path = path.replace("{id}", "none");
            let reply = match method {
                "GET" => browser.get(&path).await,
                _ => send_form(&browser, &path, &[]).await,
            };

            let is_refused = reply.status == 403 && reply.body.contains("Your role");
            assert_eq!(
                is_refused,
                level(role) < needed,
                "{role}: {method} {path}: {}",
                reply.status
            );
            assert!(reply.status != 405 && reply.status < 500, "{method} {path}");
        }
    }
}

#[tokio::test]
async fn whatever_needs_a_sign_in_asks_for_one() {
    let hub = TestHub::start().await;
    let browser = hub.browser();
    let form = browser.get("/sign-up").await;

    for (needed, method, path) in cells() {
        let path = path.replace("{id}", "none");
        let reply = match method {
            "GET" => browser.get(&path).await,
            _ => browser.submit_from(&form, &path, &[]).await,
        };

        assert_ne!(reply.status, 405, "{method} {path}");
        if needed > level("anyone") {
            assert!(
                reply.header("location").starts_with("/sign-in?"),
                "{method} {path}"
            );
        }
    }
}

#[tokio::test]
async fn a_portal_session_reaches_only_the_accounts_own_pages_in_its_role() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let admin = hub.api(
        hub.node
            .command("admin-key create --name site")
            .await
            .text("key"),
    );

    for role in ["viewer", "developer", "owner"] {
        let new = json!({ "user": "u1", "role": role });
        let link = admin
            .post(
                &format!("/admin/v1/accounts/{}/portal-sessions", ada.id),
                new,
            )
            .await
            .expect(201);
        let browser = hub.browser();
        browser
            .get(&link.text("url")[hub.url.len()..])
            .await
            .expect(303);

        for (needed, method, path) in cells() {
            if needed == level("anyone") {
                continue;
            }

            let path = path.replace("{id}", "none");
            let reply = match method {
                "GET" => browser.get(&path).await,
                _ => browser.press(&path, &[]).await,
            };

            let needs_a_user =
                [level("person"), level("owner")].contains(&needed) || path.contains("/team");
            let is_sent_away = reply
                .header("location")
                .starts_with("/sign-in?done=portal-limited");
            let is_refused = reply.status == 403 && reply.body.contains("Your role");
            assert_eq!(is_sent_away, needs_a_user, "{role}: {method} {path}");
            assert_eq!(
                is_refused,
                !needs_a_user && level(role) < needed,
                "{role}: {method} {path}"
            );
            assert!(reply.status < 500, "{role}: {method} {path}");
        }
    }
}
