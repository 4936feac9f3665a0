//! `[brand]` and `METER_API=off`.

use super::{ACME, crawl};
use crate::support::*;

const OUTSIDE: [&str; 4] = [
    "/sign-in",
    "/sign-up",
    "/docs",
    "/.well-known/oauth-protected-resource",
];

async fn pages(hub: &TestHub, language: &str) -> Vec<(String, String)> {
    let ada = hub.account(language).await;
    hub.restricted(&ada, "--scope account:read").await;
    let browser = hub.signed_in(&ada).await.with("accept-language", language);

    let mut pages = crawl(
        &browser,
        &[&OUTSIDE[..], &[KEYS_PAGE, "/forgot-password"]].concat(),
    )
    .await;
    assert!(pages.len() > 20, "{:?}", pages.keys());
    for (path, page) in &pages {
        assert!(page.status < 400, "{path}: {}", page.status);
    }

    pages.insert(
        "/nowhere".into(),
        browser.with("accept", "text/html").get("/nowhere").await,
    );
    pages
        .into_iter()
        .map(|(path, page)| (path, page.body.to_lowercase()))
        .collect()
}

#[tokio::test]
async fn no_page_names_the_product() {
    for meter_api in ["on", "off"] {
        let hub = TestHub::with(&ACME.replace("\"off\"", &format!("{meter_api:?}"))).await;

        for language in ["en", "ru"] {
            for (path, text) in pages(&hub, language).await {
                for word in ["elektro", "eh_sk_", "eh_rk_", "eh_pk_", "<!--"] {
                    assert!(!text.contains(word), "{word} in {language} {path}");
                }
            }
        }
    }
}

#[tokio::test]
async fn without_the_meter_api_no_page_speaks_of_it() {
    let hub = TestHub::with(ACME).await;
    let words =
        "stream webhook publishable subscriber records reports feed поток вебхук счётчик подписчик";

    for language in ["en", "ru"] {
        for (path, text) in pages(&hub, language).await {
            for word in words.split(' ') {
                // A form's token is hex, and can spell "feed".
                let found = text
                    .lines()
                    .find(|line| line.contains(word) && !line.contains("name=\"csrf\""));
                assert_eq!(found, None, "{word} in {language} {path}");
            }
        }
    }
}

#[tokio::test]
async fn mail_and_the_authenticator_carry_the_name() {
    let mailbox = Mailbox::start().await;
    let hub = TestHub::with(&format!("{}\n{ACME}", mailbox.settings)).await;
    let ada = hub.account("ada").await;

    hub.browser()
        .submit("/forgot-password", &[("email", &ada.email)])
        .await
        .expect(303);
    let mail = mailbox
        .take(&ada.email, "Reset your Acme Invoices password")
        .await;
    assert!(!mail.contains("Elektro"), "{mail}");

    let page = hub
        .signed_in(&ada)
        .await
        .get("/dashboard/settings/account/two-factor")
        .await;
    page.shows("otpauth://totp/Acme%20Invoices:ada");
}

#[tokio::test]
async fn the_guide_lists_the_operators_scopes_and_russian_falls_back_to_english() {
    let hub = TestHub::with(ACME).await;

    let guide = hub
        .browser()
        .with("accept-language", "ru")
        .get("/docs")
        .await;

    guide
        .shows("<td>See your invoices</td>")
        .shows("<td>Выставлять счета</td>");
    guide.shows("acme_sk_…").shows("scope=invoices:read");
}

#[tokio::test]
async fn only_the_offered_languages_are_spoken() {
    let hub = TestHub::with("[brand]\nlanguages = [\"ru\"]").await;
    let browser = hub.browser().with("accept-language", "en");

    browser.get("/language?to=en").await;
    let page = browser.get("/sign-in").await;

    assert_eq!(page.header("content-language"), "ru");
    assert!(!page.body.contains("/language?"));
    browser.client.whoami().await.shows("Передайте");
}

#[tokio::test]
async fn keys_outlive_a_change_of_prefix_and_data_outlives_the_switch() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;
    let stream = ada.secret.stream(json!({})).await;
    let subscriber = ada.secret.subscriber(&stream).await;
    let now = hub.clock.now();

    let hub = TestHub::on(hub.database, ACME, now).await;
    let secret = hub.api(&ada.secret.token);
    assert_eq!(
        secret.whoami().await.expect(200)["scopes"],
        json!(["account:read"])
    );
    secret.get("/v2/streams").await.refused(404, "not_found");
    secret
        .get("/v2/auth/check?scope=streams:read")
        .await
        .blames("scope");
    for token in [&ada.publishable.token, &subscriber.token] {
        hub.api(token).whoami().await.refused(401, "invalid_token");
    }

    let branded = hub.restricted(&ada, "--scope account:read").await.token;
    assert!(branded.starts_with("acme_rk_"));
    hub.api(&branded[..branded.len() - 1])
        .whoami()
        .await
        .shows("checksum");

    let hub = TestHub::on(hub.database, "", now).await;
    hub.api(&branded).whoami().await.expect(200);
    hub.api(&ada.publishable.token)
        .get(&format!("/v2/streams/{stream}"))
        .await
        .expect(200);
    let hint = format!("acme_rk_…{}", &branded[branded.len() - 4..]);
    hub.signed_in(&ada)
        .await
        .get(KEYS_PAGE)
        .await
        .shows(&hint)
        .shows("eh_sk_…");
}

#[tokio::test]
async fn without_the_meter_api_its_scope_names_are_the_operators() {
    let hub =
        TestHub::with("meter_api = \"off\"\n[scopes.\"reports:read\"]\nen = \"See reports\"").await;
    let ada = hub.account("ada").await;
    let check = "/v2/auth/check?scope=reports:read";
    ada.secret
        .get(check)
        .await
        .refused(403, "insufficient_scope");

    hub.node
        .command("account grant --account ada@example.com --scope reports:read")
        .await;

    ada.secret.get(check).await.expect(200);
}

#[tokio::test]
async fn the_logo_is_read_beside_the_settings_and_cannot_run_scripts() {
    let database = Database::new().await;
    let svg = "<svg xmlns='http://www.w3.org/2000/svg'><script>alert(1)</script></svg>";
    std::fs::write(database.folder.path().join("logo.svg"), svg).unwrap();
    let now = Clock::system().now();
    let hub = TestHub::on(database, "[brand]\nlogo = \"logo.svg\"", now).await;

    let logo = hub
        .get(&hub.get("/sign-in").await.between("<img src=\"", "\""))
        .await;

    assert_eq!(logo.body, svg);
    assert_eq!(logo.header("content-type"), "image/svg+xml");
    assert!(logo.header("content-security-policy").contains("sandbox"));
}

#[tokio::test]
async fn a_faulty_brand_is_named() {
    let database = Database::sqlite();

    for (line, cause) in [
        ("name = \" \"", "brand.name"),
        ("color = \"red;}\"", "#rrggbb"),
        ("logo = \"missing.png\"", "cannot read"),
        ("logo = \"settings.toml\"", "not SVG"),
        ("support_url = \"javascript:alert(1)\"", "https"),
        ("languages = []", "brand.languages"),
        ("languages = [\"de\"]", "brand.languages"),
        ("key_prefix = \"acme_\"", "acme_sk_"),
        ("key_prefix = \"rt\"", "other secrets"),
        ("colour = \"#fff\"", "colour"),
    ] {
        std::fs::write(database.settings_file(), format!("[brand]\n{line}")).unwrap();

        let error = one_error_line(&database.run("openapi", &[], "").await);
        assert!(error.contains(cause), "{line}: {error}");
    }
}
