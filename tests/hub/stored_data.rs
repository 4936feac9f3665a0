//! Data outlives the process, the machine, the database engine and the release.

use crate::support::*;

/// Never regenerate these: each later release must open them as they are.
const FORMAT_1_SQLITE: &str = include_str!("../fixtures/format-1/sqlite.sql");
const FORMAT_1_POSTGRES: &str = include_str!("../fixtures/format-1/postgres.sql");
const FORMAT_1_FACTS: &str = include_str!("../fixtures/format-1/facts.json");

fn facts() -> Value {
    serde_json::from_str(FORMAT_1_FACTS).unwrap()
}

pub async fn start_on(database: Database) -> TestHub {
    TestHub::on(
        database,
        &format!("signup = 'open'\n{}", facts().text("settings")),
        Time::parse(facts().text("made_at")).unwrap(),
    )
    .await
}

/// The database with the fixture in it, not yet migrated.
pub async fn format_1(database: Database) -> Database {
    let dump = if database.postgres_url.is_some() {
        FORMAT_1_POSTGRES
    } else {
        FORMAT_1_SQLITE
    };
    database.execute(dump).await;
    database
}

async fn restore_format_1(database: Database) -> TestHub {
    start_on(format_1(database).await).await
}

async fn everything_still_works(hub: &TestHub) {
    let facts = facts();

    credentials_still_work(hub, &facts).await;
    replies_are_the_same(hub, &facts).await;
    the_user_still_signs_in(hub, &facts).await;

    let api = hub.api(facts.text("secret_key"));
    api.publish(facts.text("stream"), 1).await;
}

async fn credentials_still_work(hub: &TestHub, facts: &Value) {
    for name in [
        "secret_key",
        "publishable_key",
        "restricted_key",
        "access_token",
        "subscriber_token",
    ] {
        hub.api(facts.text(name)).whoami().await.expect(200);
    }

    let rolled = hub.api(facts.text("rolled_key"));
    rolled.whoami().await.refused(401, "key_revoked");

    let app = App::new(hub, facts.text("client_id"), facts.text("client_secret"));
    let refreshed = app.refresh(facts, "").await.expect(200);
    hub.bearer(&refreshed).whoami().await.expect(200);
}

/// A reply may have gained fields since.
async fn replies_are_the_same(hub: &TestHub, facts: &Value) {
    let api = hub.api(facts.text("secret_key"));

    for (path, then) in facts["replies"].as_object().unwrap() {
        let now = api.get(path).await.expect(200);
        assert_eq!(now.items().len(), then.items().len(), "{path}");

        for (now, then) in now.items().iter().zip(then.items()) {
            for (field, value) in then.as_object().unwrap() {
                assert_eq!(now[field], *value, "{field} at {path}");
            }
        }
    }

    let request = facts.text("webhook_request").to_owned();
    let keyed = api.with("idempotency-key", "fixture");
    let replayed = keyed.post_raw("/v2/webhooks", request).await.expect(201);
    assert_eq!(replayed["secret"], facts["webhook_secret"]);
}

async fn the_user_still_signs_in(hub: &TestHub, facts: &Value) {
    let browser = hub.browser();
    let asked = browser
        .sign_in(facts.text("email"), facts.text("password"))
        .await;

    let code = [("code", facts.text("recovery_code"))];
    browser
        .submit(asked.header("location"), &code)
        .await
        .expect(303);

    browser.security_log().await.shows("Key rolled");
}

#[tokio::test]
async fn format_1_opens_whole() {
    everything_still_works(&restore_format_1(Database::new().await).await).await;
}

#[tokio::test]
async fn the_users_of_format_1_become_owners_and_keep_what_hung_from_them() {
    let hub = restore_format_1(Database::new().await).await;

    let database = &hub.database;
    assert_eq!(database.count("memberships WHERE role = 'owner'").await, 1);
    assert_eq!(database.count("recovery_codes").await, 10);

    let fourteen_days = Time::from_seconds(14 * 24 * 3600).0;
    let dated = format!("sessions WHERE expires_at - signed_in_at = {fourteen_days}");
    assert_eq!(database.count(&dated).await, 1);
}

#[tokio::test]
async fn a_session_knows_that_a_recovery_code_opened_it() {
    let hub = restore_format_1(Database::new().await).await;

    everything_still_works(&hub).await;

    let sessions = "sessions WHERE method = 'password_and_recovery_code'";
    assert_eq!(hub.database.count(sessions).await, 1);
}

#[tokio::test]
async fn the_log_entries_of_format_1_say_who_acted() {
    let hub = restore_format_1(Database::new().await).await;

    let by_operator = "security_events WHERE actor_kind = 'operator' AND address IS NULL";
    let by_operator = hub.database.count(by_operator).await;
    let by_user =
        "security_events WHERE actor_kind = 'user' AND actor_name = 'fixture@example.com'";
    let by_user = hub.database.count(by_user).await;

    assert!(by_operator > 0 && by_user > 0);
    assert_eq!(
        by_operator + by_user,
        hub.database.count("security_events").await
    );
}

#[tokio::test]
async fn the_consents_of_format_1_name_their_user() {
    let hub = restore_format_1(Database::new().await).await;

    let consents = "grants WHERE user_id IS NOT NULL AND expires_at IS NOT NULL";
    assert_eq!(hub.database.count(consents).await, 1);
    let apps_own = "grants WHERE user_id IS NULL AND expires_at IS NULL";
    assert_eq!(hub.database.count(apps_own).await, 1);
}

#[test]
fn released_migrations_are_never_edited() {
    assert_eq!(
        crc32fast::hash(include_bytes!(
            "../../src/store/migrations/0001_initial.sql"
        )),
        facts()["migration_crc32"]
    );
}

#[tokio::test]
async fn a_database_from_a_newer_release_is_refused() {
    let hub = TestHub::start().await;
    hub.database
        .execute("INSERT INTO schema_migrations (version) VALUES (999)")
        .await;
    for line in ["serve --listen 127.0.0.1:0", "account list"] {
        assert!(hub.cli_error(line).await.contains("newer release"));
    }
}

#[tokio::test]
async fn a_backup_of_a_running_hub_restores() {
    let hub = restore_format_1(Database::sqlite()).await;
    let restored = Database::sqlite();
    let file = restored
        .folder
        .path()
        .join("backup.db")
        .display()
        .to_string();
    let backup = format!("backup {file}");

    let api = hub.api(facts().text("secret_key"));
    let writes = async {
        for _ in 0..20 {
            api.get("/v2/account/billing").await.expect(200);
        }
    };
    tokio::join!(hub.cli(&backup), writes);

    assert!(hub.cli_error(&backup).await.contains("already exists"));
    std::fs::write(restored.settings_file(), facts().text("settings")).unwrap();
    let output = restored
        .run(&format!("restore --revive {file}"), &[], "")
        .await;
    assert!(output.status.success(), "{output:?}");
    everything_still_works(&start_on(restored).await).await;
}

/// Where the suite has no PostgreSQL, this checks the refusal instead.
#[tokio::test]
async fn a_copy_into_postgresql_keeps_everything_working() {
    let source = format_1(Database::sqlite()).await;
    let target = Database::new().await;
    let Some(url) = &target.postgres_url else {
        let copy = format!("db copy --to postgres://{}/none", closed_port());
        assert!(one_error_line(&source.run(&copy, &[], "").await).contains("cannot be reached"));
        return;
    };

    let copy = format!("db copy --to {url}");
    let output = source.run(&format!("{copy} --json"), &[], "").await;

    let progress = String::from_utf8(output.stderr).unwrap();
    assert!(progress.contains("users: 1 of 1 rows"), "{progress}");
    let copied: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!(copied["records"], target.count("records").await);
    assert_eq!(copied["users"], 1);

    // A copy that fails leaves its source in service.
    let other = format_1(Database::sqlite()).await;
    assert!(one_error_line(&other.run(&copy, &[], "").await).contains("not empty"));
    start_on(other).await;
    everything_still_works(&start_on(target).await).await;
}
