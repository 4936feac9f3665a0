//! Each way in that a member can leave behind is ended, or listed until it is dead.

use super::{TEAM_PAGE, teammate};
use crate::support::*;

const APPS: &str = "/dashboard/settings/oauth-apps";

struct Team {
    hub: TestHub,
    ada: Account,
    owner: Browser,
    /// A developer, who is about to leave.
    bob: Browser,
}

impl Team {
    async fn new() -> Self {
        let hub = TestHub::with("webhooks_allow_private = true").await;
        let ada = hub.account("ada").await;
        let (_, bob) = teammate(&hub, "bob", &ada, "developer").await;
        let owner = hub.signed_in(&ada).await;
        Self {
            hub,
            ada,
            owner,
            bob,
        }
    }

    async fn remove_bob(&self) -> Value {
        self.hub
            .cli(&format!(
                "member remove --account {} --email bob@example.com",
                self.ada.id
            ))
            .await
    }

    /// How many things the Team page says that he still holds.
    async fn listed(&self) -> usize {
        self.owner
            .get(TEAM_PAGE)
            .await
            .body
            .matches("<small>bob@example.com</small>")
            .count()
    }

    async fn status_of_webhooks(&self) -> Vec<String> {
        let webhooks = self.ada.secret.all("/v2/webhooks?limit=50").await;
        texts(&webhooks, "status")
            .into_iter()
            .map(str::to_owned)
            .collect()
    }
}

async fn edit_app(browser: &Browser, app: &App, jwks: &str, uris: &str) {
    let fields = [
        ("name", "Helper"),
        ("allow_grant", "client_credentials"),
        ("jwks", jwks),
        ("redirect_uri", uris),
    ];
    browser
        .submit(&format!("{APPS}/{}", app.id), &fields)
        .await
        .expect(303);
}

async fn roll_app_secret(browser: &Browser, app: &App, overlap: &str) -> App {
    let path = format!("{APPS}/{}/roll", app.id);
    let version = browser
        .get(&path)
        .await
        .between("name=\"version\" value=\"", "\"");
    let rolled = browser
        .submit(&path, &[("version", &version), ("overlap", overlap)])
        .await;

    let secret = browser.follow(&rolled).await.between(">eh_cs_", "<");
    app.with_secret(&format!("eh_cs_{secret}"))
}

#[tokio::test]
async fn a_public_key_is_listed_until_it_is_off_the_app() {
    let team = Team::new().await;
    let app = team
        .hub
        .app(&team.ada, "--allow-grant client_credentials")
        .await;
    let (his, hers) = (Signer::new().jwk(), Signer::new().jwk());
    edit_app(
        &team.bob,
        &app,
        &json!({ "keys": [his] }).to_string(),
        CALLBACK,
    )
    .await;

    assert_eq!(team.remove_bob().await["apps"], json!([app.id]));
    team.owner.get(TEAM_PAGE).await.shows("public key");

    edit_app(
        &team.owner,
        &app,
        &json!({ "keys": [his, hers] }).to_string(),
        CALLBACK,
    )
    .await;
    assert_eq!(team.listed().await, 1);

    edit_app(&team.owner, &app, &hers.to_string(), CALLBACK).await;
    assert_eq!(team.listed().await, 0);
}

#[tokio::test]
async fn a_redirect_uri_is_listed_until_it_is_removed_or_kept() {
    let team = Team::new().await;
    let app = team.hub.app(&team.ada, "").await;
    let (his, ours) = ("https://bob.example/cb", "https://staging.example/cb");
    edit_app(&team.bob, &app, "", &format!("{CALLBACK}\n{his}\n{ours}")).await;

    team.remove_bob().await;
    team.owner.get(TEAM_PAGE).await.shows(his).shows(ours);

    edit_app(&team.owner, &app, "", &format!("{CALLBACK}\n{ours}")).await;
    assert_eq!(team.listed().await, 1);

    team.owner
        .press(&format!("{APPS}/{}/keep-uri", app.id), &[("uri", ours)])
        .await
        .expect(303);
    assert_eq!(team.listed().await, 0);
}

#[tokio::test]
async fn a_client_secret_is_listed_through_its_overlap_and_its_last_tokens_life() {
    let team = Team::new().await;
    let app = team
        .hub
        .app(&team.ada, "--allow-grant client_credentials")
        .await;
    let his = roll_app_secret(&team.bob, &app, "0").await;
    team.remove_bob().await;

    roll_app_secret(&team.owner, &app, "3600").await;
    team.hub.clock.advance(3599);
    let token = team
        .hub
        .bearer(&his.own_token("streams:read").await.expect(200));
    team.hub.clock.advance(3000);
    token.whoami().await.expect(200);
    assert_eq!(team.listed().await, 1);

    team.owner
        .press(&format!("{APPS}/{}/end-overlap", app.id), &[])
        .await
        .expect(303);
    token.whoami().await.expect(401);
    assert_eq!(team.listed().await, 0);
}

#[tokio::test]
async fn a_key_is_listed_through_its_overlap_and_the_webhook_that_it_made_is_paused() {
    let team = Team::new().await;
    let fields = [
        ("name", "His"),
        ("scope", "webhooks:write"),
        ("scope", "streams:read"),
    ];
    let made = team.bob.submit(&format!("{KEYS_PAGE}/new"), &fields).await;
    let key = team.hub.api(&format!(
        "eh_rk_{}",
        team.bob.follow(&made).await.between(">eh_rk_", "<")
    ));
    crate::webhooks::subscribe(&team.ada.secret, 204, &["stream.created"]).await;
    let (_, his) = crate::webhooks::subscribe(&key, 204, &["stream.created"]).await;

    team.remove_bob().await;
    assert_eq!(team.status_of_webhooks().await, ["paused", "enabled"]);

    team.ada
        .secret
        .delete(&format!("/v2/webhooks/{his}"))
        .await
        .expect(204);
    team.hub
        .cli(&format!("key roll {} --overlap 60", key.id().await))
        .await;
    assert_eq!(team.listed().await, 1);

    team.hub.clock.advance(3600);
    assert_eq!(team.listed().await, 0);
}

#[tokio::test]
async fn a_webhook_waits_until_it_is_kept_and_is_listed_until_its_secret_is_dead() {
    let team = Team::new().await;
    let receiver = Receiver::answering(204).await;
    let added = team
        .bob
        .submit(
            "/dashboard/webhooks/new",
            &[("url", &receiver.url), ("events", "stream.created")],
        )
        .await;
    let page = added.header("location").split('?').next().unwrap();

    let demotion = format!(
        "member add --account {} --email bob@example.com --role viewer",
        team.ada.id
    );
    team.hub.cli(&demotion).await;
    team.ada.secret.stream(json!({ "name": "Meanwhile" })).await;
    assert_eq!(team.status_of_webhooks().await, ["paused"]);

    team.owner
        .submit(page, &[("status", "enabled")])
        .await
        .expect(303);
    assert_eq!(receiver.wait_for(1).await[0]["data"]["name"], "Meanwhile");

    team.owner
        .submit(&format!("{page}/roll"), &[("overlap", "3600")])
        .await
        .expect(303);
    assert_eq!(team.listed().await, 1);

    team.owner
        .submit(page, &[("end_overlap", "yes")])
        .await
        .expect(303);
    assert_eq!(team.listed().await, 0);
}
