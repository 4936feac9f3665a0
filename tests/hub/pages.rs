use std::collections::BTreeSet;

use crate::support::*;

const MARKUP: &str = "<img/src=x/onerror=alert(1)>\"'";

#[tokio::test]
async fn every_page_is_in_both_languages_guarded_and_keeps_names_as_text() {
    let hub = TestHub::with("webhooks_allow_private = true").await;
    let ada = hub.account("ada").await;
    let browser = hub.signed_in(&ada).await;
    browser
        .submit("/dashboard/settings/account", &[("name", MARKUP)])
        .await
        .expect(303);
    let receiver = Receiver::answering(200).await;
    let webhook = ada
        .secret
        .post(
            "/v2/webhooks",
            json!({ "url": format!("{}?{MARKUP}", receiver.url), "events": ["stream.created"] }),
        )
        .await
        .expect(201);
    let stream = ada
        .secret
        .stream(json!({ "name": MARKUP, "description": MARKUP, "fields": { MARKUP: { "unit": MARKUP } } }))
        .await;
    ada.secret
        .write(&stream, json!({ "values": { MARKUP: 1 } }))
        .await
        .expect(201);
    hub.cli(&format!(
        "key create --account ada@example.com --name {MARKUP} --scope streams:read"
    ))
    .await;
    let created = hub
        .cli(&format!(
            "app create --account ada@example.com --name {MARKUP} --redirect-uri {CALLBACK}"
        ))
        .await;
    let app = App::new(
        &hub,
        created.text("client_id"),
        created.text("client_secret"),
    );
    app.tokens(&browser, "streams:read").await;

    let starts = [
        KEYS_PAGE,
        "/sign-in",
        "/device",
        "/device?user_code=%3Cimg/src=x",
        &app.authorize_path("streams:read", ""),
    ];
    for (language, word) in [("ru", "English"), ("en", "Русский")] {
        browser
            .get(&format!("/language?to={language}"))
            .await
            .expect(303);
        let mut waiting: Vec<String> = starts.map(String::from).to_vec();
        waiting.push(format!("{KEYS_PAGE}/{}/roll", ada.secret.id().await));
        let mut seen = BTreeSet::new();
        while let Some(path) = waiting.pop() {
            if !seen.insert(path.clone()) {
                continue;
            }
            let page = browser.get(&path).await;
            assert!(
                page.status < 400 || path.contains("user_code"),
                "{path}: {}",
                page.status
            );
            if !page.header("content-type").starts_with("text/html") {
                continue;
            }
            page.shows(&format!("<html lang=\"{language}\">"))
                .shows(word);
            assert!(!page.body.contains("<img/src"), "{path}");
            let policy = page.header("content-security-policy");
            assert!(
                policy.contains("default-src 'none'")
                    && policy.contains("frame-ancestors 'none'")
                    && !policy.contains("unsafe")
            );
            let links = page
                .body
                .split(" href=\"")
                .skip(1)
                .map(|rest| rest.split_once('"').unwrap().0);
            waiting.extend(
                links
                    .filter(|link| link.starts_with('/') && !link.starts_with("/language"))
                    .map(String::from),
            );
        }
        assert!(
            seen.contains(&format!(
                "/dashboard/webhooks/{}/delete",
                webhook.text("id")
            )) && seen.contains("/docs")
        );
        for path in seen
            .iter()
            .filter(|path| path.starts_with("/dashboard/") && *path != "/dashboard/settings")
        {
            assert!(
                hub.get(path)
                    .await
                    .header("location")
                    .starts_with("/sign-in"),
                "{path}"
            );
        }
        let stranger = hub.signed_in(&hub.account(language).await).await;
        for path in seen.iter().filter(|path| {
            ["/str_", "/wh_", "/key_", "/app_"]
                .iter()
                .any(|id| path.contains(id))
        }) {
            assert_eq!(stranger.get(path).await.status, 404, "{path}");
        }
    }
}

#[tokio::test]
async fn the_language_follows_the_browser_until_it_is_switched() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    for _ in 0..2 {
        ada.secret.stream(json!({})).await;
    }
    let browser = hub
        .signed_in(&ada)
        .await
        .with("accept-language", "ru-RU,ru;q=0.9,en;q=0.8");
    assert_eq!(browser.get("/").await.header("location"), KEYS_PAGE);
    browser
        .get(KEYS_PAGE)
        .await
        .shows(">Сменить ключ</button>")
        .shows("2 потока");
    browser.get("/language?to=en").await.expect(303);
    browser.get(KEYS_PAGE).await.shows(">Roll key</button>");
}

#[tokio::test]
async fn empty_pages_and_the_docs_use_this_hubs_addresses() {
    let hub = TestHub::with(
        "auth_url = \"http://auth.example.com\"\napi_url = \"https://api.example.com/\"",
    )
    .await;
    let browser = hub.signed_in(&hub.account("ada").await).await;
    for page in ["streams", "webhooks", "usage"] {
        browser
            .get(&format!("/dashboard/{page}"))
            .await
            .shows("curl https://api.example.com/v2/");
    }
    for language in ["en", "ru"] {
        let docs = hub
            .browser()
            .with("accept-language", language)
            .get("/docs")
            .await;
        docs.shows("https://api.example.com/v2/streams")
            .shows("http://auth.example.com/oauth/token")
            .shows("/v2/webhooks/{id}/deliveries");
        assert!(!docs.body.contains("127.0.0.1:8080"));
    }
}
