use std::os::unix::fs::PermissionsExt;

use crate::support::*;

#[tokio::test]
async fn commands_work_with_no_server_and_keep_the_data_private() {
    let database = Database::new().await;
    let output = database
        .run(
            "account create --email Ada@Example.com --password-stdin --name Ada --json",
            &[],
            "two words\n",
        )
        .await;
    let created: Value = serde_json::from_slice(&output.stdout).unwrap();
    for entry in std::fs::read_dir(database.data_dir())
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([database.data_dir()])
    {
        assert_eq!(
            entry.metadata().unwrap().permissions().mode() & 0o077,
            0,
            "{entry:?}"
        );
    }
    let hub = TestHub::on(database, "", elektrohub::model::time::Clock::system().now()).await;
    assert_eq!(
        hub.api(created.text("secret_key"))
            .whoami()
            .await
            .expect(200)["account"],
        created["id"]
    );
    hub.browser()
        .sign_in("ada@example.com", "two words")
        .await
        .expect(303);
    assert_eq!(hub.cli("account list").await[0]["email"], "ada@example.com");
    let keys = hub
        .cli("key list --account ada@example.com")
        .await
        .to_string();
    assert!(
        keys.contains(created.text("publishable_key"))
            && !keys.contains(created.text("secret_key"))
    );
    assert!(
        hub.cli_error("account create --email ada@example.com --password-stdin")
            .await
            .contains("already exists")
    );
    assert!(
        hub.cli_error("key list --account bob@example.com")
            .await
            .contains("bob@example.com")
    );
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
        assert!(
            one_error_line(&database.run(line, &[], "").await).contains("there is no database at"),
            "{line}"
        );
    }
    assert!(!database.data_dir().exists());
    for is_first in [true, false] {
        let output = database.run("account list", &[], "").await;
        assert_eq!(
            String::from_utf8(output.stderr)
                .unwrap()
                .contains("created a new database"),
            is_first
        );
    }
}

#[tokio::test]
async fn a_start_that_cannot_work_says_why_in_one_line() {
    let hub = TestHub::start().await;
    assert!(
        hub.cli_error(&format!("serve --listen {}", hub.hub.config.listen))
            .await
            .contains("in use")
    );
    let key = elektrohub::model::vault::Vault::generate_master_key();
    let wrong = hub
        .cli_error(&format!(
            "--listen 127.0.0.1:0 --master-key {}",
            key.expose()
        ))
        .await;
    assert!(wrong.contains("wrong master key") && !wrong.contains(key.expose()));
    std::fs::remove_file(hub.database.data_dir().join("master.key")).unwrap();
    assert!(
        hub.cli_error("--listen 127.0.0.1:0")
            .await
            .contains("master.key is missing")
    );

    let fresh = Database::sqlite();
    let under_a_file = format!(
        "--listen 127.0.0.1:0 --data-dir {}/data",
        fresh.settings_file().display()
    );
    assert!(
        one_error_line(&fresh.run(&under_a_file, &[], "").await)
            .contains("cannot write to the data folder")
    );
    let unreachable = one_error_line(
        &fresh
            .run(
                "account list --database-url postgres://hub:hunter2@127.0.0.1:9/hub",
                &[],
                "",
            )
            .await,
    );
    assert!(unreachable.contains("cannot be reached") && !unreachable.contains("hunter2"));
}

#[tokio::test]
async fn a_bad_setting_is_named_and_its_value_is_not() {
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
        let error = one_error_line(&database.run("account list", &[(&name, value)], "").await);
        assert!(
            error.contains(&name) && !error.contains("hunter2"),
            "{error}"
        );
    }
    for (file, cause) in [
        (&b"listn = 1"[..], "listn"),
        (b"\nmaster_key = hunter2", "line 2"),
        (b"rate_limit = 1.5", "rate_limit"),
        (b"[scopes.\"a:b\"]\nen = \"x\"", "ru"),
        (
            b"[scopes.\"streams:read\"]\nen = \"x\"\nru = \"x\"",
            "built in",
        ),
        (b"[plans.pro]\nfee = 1", "fee"),
        (b"# \xd1\xf7", "UTF-8"),
    ] {
        std::fs::write(database.settings_file(), file).unwrap();
        let error = one_error_line(&database.run("account list", &[], "").await);
        assert!(
            error.contains(cause) && !error.contains("hunter2"),
            "{error}"
        );
    }
}

#[tokio::test]
async fn a_flag_beats_the_environment_which_beats_the_file_however_it_was_saved() {
    let database = Database::sqlite();
    let text = "\u{feff}# Настройки\r\nAPI_URL = \"https://file.example\"\r\n";
    for bytes in [
        text.as_bytes().to_vec(),
        text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ] {
        std::fs::write(database.settings_file(), bytes).unwrap();
        let environment = [("ELEKTROHUB_API_URL", "https://environment.example")];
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
            let document: Value =
                serde_json::from_slice(&database.run(line, environment, "").await.stdout).unwrap();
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
        let script = Database::sqlite()
            .run(&format!("completions {shell}"), &[], "")
            .await
            .stdout;
        assert!(String::from_utf8(script).unwrap().contains("signing-key"));
    }
}
