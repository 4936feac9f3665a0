//! What holds for every page, found by following links.

use std::collections::BTreeMap;

use crate::support::*;

const MARKUP: &str = "<img/src=x/onerror=alert(1)>\"'";

/// A signed-in account with one object of each kind, and `MARKUP` wherever a name can go.
struct Site {
    hub: TestHub,
    browser: Browser,
    /// Pages that no link leads to, and one from which links lead to the rest.
    entry_points: Vec<String>,
    webhook: String,
}

impl Site {
    async fn new() -> Self {
        let hub = TestHub::with("webhooks_allow_private = true").await;
        let ada = hub.account("ada").await;
        let browser = hub.signed_in(&ada).await;
        let renamed = browser
            .submit("/dashboard/settings/account", &[("name", MARKUP)])
            .await;
        renamed.expect(303);

        let receiver = Receiver::answering(200).await;
        let url = format!("{}?{MARKUP}", receiver.url);
        let webhook = json!({ "url": url, "events": ["stream.created"] });
        let webhook = ada.secret.post("/v2/webhooks", webhook).await.expect(201);

        let fields = json!({ MARKUP: { "unit": MARKUP } });
        let stream = json!({ "name": MARKUP, "description": MARKUP, "fields": fields });
        let stream = ada.secret.stream(stream).await;
        let record = json!({ "values": { MARKUP: 1 } });
        ada.secret.write(&stream, record).await.expect(201);

        let named = format!("--account ada@example.com --name {MARKUP}");
        let create_key = format!("key create {named} --scope streams:read");
        hub.cli(&create_key).await;

        let create_app = format!("app create {named} --redirect-uri {CALLBACK}");
        let created = hub.cli(&create_app).await;
        let app = App::new(
            &hub,
            created.text("client_id"),
            created.text("client_secret"),
        );
        app.tokens(&browser, "streams:read").await;

        let entry_points = vec![
            KEYS_PAGE.into(),
            "/sign-in".into(),
            "/device".into(),
            "/device?user_code=%3Cimg/src=x".into(),
            app.authorize_path("streams:read", ""),
            format!("{KEYS_PAGE}/{}/roll", ada.secret.id().await),
        ];
        Self {
            hub,
            browser,
            entry_points,
            webhook: webhook.text("id").into(),
        }
    }

    /// Everything that links lead to, by path. No link may be broken.
    async fn crawl(&self, language: &str) -> BTreeMap<String, Reply> {
        let switch = format!("/language?to={language}");
        self.browser.get(&switch).await.expect(303);

        let mut waiting = self.entry_points.clone();
        let mut pages = BTreeMap::new();
        while let Some(path) = waiting.pop() {
            if pages.contains_key(&path) {
                continue;
            }

            let page = self.browser.get(&path).await;
            // The made-up user code is refused, on a page that repeats it.
            if !path.contains("user_code") {
                assert!(page.status < 400, "{path}: {}", page.status);
            }
            if is_html(&page) {
                waiting.extend(local_links(&page));
            }
            pages.insert(path, page);
        }

        let deepest = format!("/dashboard/webhooks/{}/delete", self.webhook);
        assert!(pages.contains_key(&deepest));
        assert!(pages.contains_key("/docs"));
        pages
    }
}

fn is_html(page: &Reply) -> bool {
    page.header("content-type").starts_with("text/html")
}

/// A page's links within the site, apart from the language switch.
fn local_links(page: &Reply) -> Vec<String> {
    let mut links = Vec::new();
    for rest in page.body.split(" href=\"").skip(1) {
        let (link, _) = rest.split_once('"').unwrap();
        if link.starts_with('/') && !link.starts_with("/language") {
            links.push(link.to_owned());
        }
    }
    links
}

#[tokio::test]
async fn every_page_is_in_both_languages_and_offers_the_other() {
    let site = Site::new().await;

    for (language, other) in [("ru", "English"), ("en", "Русский")] {
        for page in site.crawl(language).await.values() {
            if is_html(page) {
                page.shows(&format!("<html lang=\"{language}\">"));
                page.shows(other);
            }
        }
    }
}

#[tokio::test]
async fn every_page_keeps_names_as_text_under_a_strict_policy() {
    let site = Site::new().await;

    for language in ["ru", "en"] {
        for (path, page) in site.crawl(language).await {
            if !is_html(&page) {
                continue;
            }
            assert!(!page.body.contains("<img/src"), "{path}");

            let policy = page.header("content-security-policy");
            assert!(policy.contains("default-src 'none'"), "{path}");
            assert!(policy.contains("frame-ancestors 'none'"), "{path}");
            assert!(!policy.contains("unsafe"), "{path}");
        }
    }
}

#[tokio::test]
async fn every_dashboard_page_asks_a_visitor_to_sign_in() {
    let site = Site::new().await;

    for language in ["ru", "en"] {
        for path in site.crawl(language).await.keys() {
            // The settings' own address only redirects to its first page.
            if path.starts_with("/dashboard/") && path != "/dashboard/settings" {
                let reply = site.hub.get(path).await;
                assert!(reply.header("location").starts_with("/sign-in"), "{path}");
            }
        }
    }
}

#[tokio::test]
async fn no_page_about_an_object_opens_for_another_account() {
    let site = Site::new().await;
    let stranger = site.hub.signed_in(&site.hub.account("eve").await).await;
    let id_prefixes = ["/str_", "/wh_", "/key_", "/app_"];

    for language in ["ru", "en"] {
        for path in site.crawl(language).await.keys() {
            if id_prefixes.iter().any(|prefix| path.contains(prefix)) {
                assert_eq!(stranger.get(path).await.status, 404, "{path}");
            }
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
    let russian_first = "ru-RU,ru;q=0.9,en;q=0.8";
    let browser = hub
        .signed_in(&ada)
        .await
        .with("accept-language", russian_first);

    assert_eq!(browser.get("/").await.header("location"), KEYS_PAGE);
    let page = browser.get(KEYS_PAGE).await;
    page.shows(">Сменить ключ</button>").shows("2 потока");

    browser.get("/language?to=en").await.expect(303);
    browser.get(KEYS_PAGE).await.shows(">Roll key</button>");
}

const PUBLIC_ADDRESSES: &str = r#"
auth_url = "http://auth.example.com"
api_url = "https://api.example.com/"
"#;

#[tokio::test]
async fn empty_pages_use_this_hubs_address() {
    let hub = TestHub::with(PUBLIC_ADDRESSES).await;
    let browser = hub.signed_in(&hub.account("ada").await).await;

    for name in ["streams", "webhooks", "usage"] {
        let page = browser.get(&format!("/dashboard/{name}")).await;
        page.shows("curl https://api.example.com/v2/");
    }
}

#[tokio::test]
async fn the_docs_use_this_hubs_addresses() {
    let hub = TestHub::with(PUBLIC_ADDRESSES).await;

    for language in ["en", "ru"] {
        let browser = hub.browser().with("accept-language", language);
        let docs = browser.get("/docs").await;

        docs.shows("https://api.example.com/v2/streams")
            .shows("http://auth.example.com/oauth/token")
            .shows("/v2/webhooks/{id}/deliveries");
        assert!(!docs.body.contains("127.0.0.1:8080"));
    }
}
