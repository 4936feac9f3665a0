//! The real binary: its commands, its settings, and what it says when it cannot start.

use std::os::unix::fs::PermissionsExt;

use crate::support::*;

const OTHER_MASTER_KEY: &str = "AQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQEBAQE=";

/// A database in which the command line has created an account, with no server running.
async fn database_with_account() -> (Database, Value) {
    let database = Database::new().await;
    let line = "account create --email Ada@Example.com --password-stdin --name Ada --json";
    let output = database.run(line, &[], "two words\n").await;
    (database, serde_json::from_slice(&output.stdout).unwrap())
}

async fn error_of(database: &Database, line: &str) -> String {
    one_error_line(&database.run(line, &[], "").await)
}

#[tokio::test]
async fn the_data_folder_is_private_to_its_owner() {
    let (database, _) = database_with_account().await;

    let mut paths = vec![database.data_dir()];
    for entry in std::fs::read_dir(database.data_dir()).unwrap() {
        paths.push(entry.unwrap().path());
    }

    for path in paths {
        let mode = path.metadata().unwrap().permissions().mode();
        assert_eq!(mode & 0o077, 0, "{path:?}");
    }
}

#[tokio::test]
async fn an_account_created_with_no_server_works_once_one_starts() {
    let (database, created) = database_with_account().await;

    let hub = TestHub::on(database, "", Clock::system().now()).await;

    let key = hub.api(created.text("secret_key"));
    assert_eq!(key.whoami().await.expect(200)["account"], created["id"]);
    let signed_in = hub.browser().sign_in("ada@example.com", "two words").await;
    signed_in.expect(303);
    assert_eq!(hub.cli("account list").await[0]["email"], "ada@example.com");
}

#[tokio::test]
async fn the_key_list_shows_the_publishable_key_but_not_the_secret_one() {
    let hub = TestHub::start().await;
    let ada = hub.account("ada").await;

    let keys = hub.cli("key list --account ada@example.com").await;

    assert!(keys.to_string().contains(&ada.publishable.token));
    assert!(!keys.to_string().contains(&ada.secret.token));
}

#[tokio::test]
async fn an_address_that_is_taken_cannot_have_a_second_account() {
    let (database, _) = database_with_account().await;

    let line = "account create --email ada@example.com --password-stdin";
    let error = one_error_line(&database.run(line, &[], PASSWORD).await);

    assert!(error.contains("already exists"), "{error}");
}

#[tokio::test]
async fn an_unknown_account_is_named() {
    let (database, _) = database_with_account().await;

    let error = error_of(&database, "key list --account bob@example.com").await;

    assert!(error.contains("bob@example.com"), "{error}");
}

#[tokio::test]
async fn a_command_in_the_wrong_folder_does_not_seem_to_work() {
    let database = Database::sqlite();

    for line in [
        "signing-key rotate --retire",
        "key list",
        "app list",
        "account disable --account a@example.com",
    ] {
        let error = error_of(&database, line).await;
        assert!(error.contains("there is no database at"), "{line}");
    }

    assert!(!database.data_dir().exists());
}

#[tokio::test]
async fn a_command_that_creates_the_database_says_so() {
    let database = Database::sqlite();

    let first = database.run("account list", &[], "").await;
    let second = database.run("account list", &[], "").await;

    let notice = "created a new database";
    assert!(String::from_utf8(first.stderr).unwrap().contains(notice));
    assert!(!String::from_utf8(second.stderr).unwrap().contains(notice));
}

#[tokio::test]
async fn a_start_on_a_port_in_use_says_so() {
    let hub = TestHub::start().await;

    let line = format!("serve --listen {}", hub.node.address());
    let error = hub.cli_error(&line).await;

    assert!(error.contains("in use"), "{error}");
}

#[tokio::test]
async fn a_start_with_the_wrong_master_key_says_so_without_printing_it() {
    let hub = TestHub::start().await;

    let line = format!("--listen 127.0.0.1:0 --master-key {OTHER_MASTER_KEY}");
    let error = hub.cli_error(&line).await;

    assert!(error.contains("wrong master key"), "{error}");
    assert!(error.contains("from the setting MASTER_KEY"), "{error}");
    assert!(!error.contains(OTHER_MASTER_KEY));
}

#[tokio::test]
async fn a_start_with_the_wrong_key_file_names_the_file() {
    let hub = TestHub::start().await;
    let file = hub.database.data_dir().join("master.key");
    std::fs::write(&file, OTHER_MASTER_KEY).unwrap();

    let error = hub.cli_error("--listen 127.0.0.1:0").await;

    assert!(
        error.contains(&format!("the one from {}.", file.display())),
        "{error}"
    );
}

#[tokio::test]
async fn a_start_without_the_master_key_says_so() {
    let hub = TestHub::start().await;
    std::fs::remove_file(hub.database.data_dir().join("master.key")).unwrap();

    let error = hub.cli_error("--listen 127.0.0.1:0").await;

    assert!(error.contains("master.key is missing"), "{error}");
}

#[tokio::test]
async fn a_start_that_cannot_write_its_data_folder_says_so() {
    let database = Database::sqlite();
    let a_file = database.settings_file();

    let line = format!("--listen 127.0.0.1:0 --data-dir {}/data", a_file.display());
    let error = error_of(&database, &line).await;

    assert!(error.contains("cannot write to the data folder"), "{error}");
}

#[tokio::test]
async fn an_unreachable_database_is_reported_without_its_password() {
    let line = format!(
        "account list --database-url postgres://hub:hunter2@{}/hub",
        closed_port()
    );

    let error = error_of(&Database::sqlite(), &line).await;

    assert!(error.contains("cannot be reached"), "{error}");
    assert!(!error.contains("hunter2"), "{error}");
}

#[tokio::test]
async fn a_bad_variable_is_named_and_its_value_is_not() {
    let database = Database::sqlite();

    for (name, value) in [
        ("LISTN", "x"),
        ("SIGNUP", "hunter2"),
        ("RATE_LIMIT", "0"),
        ("MASTER_KEY", "hunter2"),
        ("AUTH_URL", "https://a.example/hunter2"),
        ("TRUSTED_PROXIES", "hunter2"),
    ] {
        let name = format!("ELEKTROHUB_{name}");
        let output = database.run("account list", &[(&name, value)], "").await;

        let error = one_error_line(&output);
        assert!(error.contains(&name), "{error}");
        assert!(!error.contains("hunter2"), "{error}");
    }
}

#[tokio::test]
async fn a_cache_size_with_a_unit_or_too_small_is_refused_with_the_range_in_bytes() {
    let database = Database::sqlite();

    for size in ["256MB", "256"] {
        let setting = ("ELEKTROHUB_KEY_CACHE_BYTES", size);
        let output = database.run("account list", &[setting], "").await;

        let error = one_error_line(&output);
        assert!(error.contains("bytes from 1048576 to"), "{error}");
    }
}

#[tokio::test]
async fn a_fault_in_the_settings_file_is_named_and_its_value_is_not() {
    let database = Database::sqlite();

    for (file, cause) in [
        (&b"listn = 1"[..], "listn"),
        (b"\nmaster_key = hunter2", "line 2"),
        (b"rate_limit = 1.5", "rate_limit"),
        (b"[scopes.\"a:b\"]\nru = \"x\"", "`en`"),
        (
            b"[scopes.\"streams:read\"]\nen = \"x\"\nru = \"x\"",
            "built in",
        ),
        (b"[plans.pro]\nfee = 1", "fee"),
        (b"# \xd1\xf7", "UTF-8"),
    ] {
        std::fs::write(database.settings_file(), file).unwrap();

        let error = error_of(&database, "account list").await;
        assert!(error.contains(cause), "{error}");
        assert!(!error.contains("hunter2"), "{error}");
    }
}

#[tokio::test]
async fn a_flag_beats_the_environment_which_beats_the_file_however_it_was_saved() {
    let database = Database::sqlite();
    let text = "\u{feff}# Настройки\r\nAPI_URL = \"https://file.example\"\r\n";
    let utf8 = text.as_bytes().to_vec();
    let utf16 = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let environment = [("ELEKTROHUB_API_URL", "https://environment.example")];

    for bytes in [utf8, utf16] {
        std::fs::write(database.settings_file(), bytes).unwrap();

        for (line, environment, winner) in [
            ("openapi", &[][..], "file"),
            ("--webhooks-allow-private openapi", &[], "file"),
            ("--webhooks-allow-private true openapi", &[], "file"),
            ("openapi", &environment, "environment"),
            (
                "--api-url https://flag.example openapi",
                &environment,
                "flag",
            ),
        ] {
            let output = database.run(line, environment, "").await;
            let document: Value = serde_json::from_slice(&output.stdout).unwrap();
            assert_eq!(
                document["servers"][0]["url"],
                format!("https://{winner}.example")
            );
        }
    }
}

#[tokio::test]
async fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        let line = format!("completions {shell}");
        let script = Database::sqlite().run(&line, &[], "").await.stdout;

        assert!(String::from_utf8(script).unwrap().contains("signing-key"));
    }
}
