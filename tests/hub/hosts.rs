//! What containers and their hosts put in the environment.

use crate::support::*;

const KEY: &str = "MDEyMzQ1Njc4OWFiY2RlZjAxMjM0NTY3ODlhYmNkZWY=";

fn file_with(database: &Database, text: &str) -> String {
    let path = database.folder.path().join("secret");
    std::fs::write(&path, text).unwrap();
    path.display().to_string()
}

#[tokio::test]
async fn the_variables_that_kubernetes_sets_for_a_service_are_ignored() {
    let environment = [
        ("ELEKTROHUB_SERVICE_HOST", "10.0.0.11"),
        ("ELEKTROHUB_SERVICE_PORT", "8080"),
        ("ELEKTROHUB_SERVICE_PORT_HTTP_METRICS", "9090"),
        ("ELEKTROHUB_PORT", "tcp://10.0.0.11:8080"),
        ("ELEKTROHUB_PORT_8080_TCP", "tcp://10.0.0.11:8080"),
        ("ELEKTROHUB_PORT_8080_TCP_ADDR", "10.0.0.11"),
        ("ELEKTROHUB_PORT_8080_TCP_PORT", "8080"),
        ("ELEKTROHUB_PORT_8080_TCP_PROTO", "tcp"),
        ("ELEKTROHUB_DB_SERVICE_HOST", "10.0.0.12"),
        ("ELEKTROHUB_DB_PORT", "tcp://10.0.0.12:5432"),
    ];

    let output = Database::sqlite().run("openapi", &environment, "").await;

    assert!(output.status.success(), "{output:?}");
}

#[tokio::test]
async fn a_mistake_that_looks_like_them_is_still_refused() {
    for variable in [
        ("ELEKTROHUB_PORT", "8080"),
        ("ELEKTROHUB_HOST", "0.0.0.0"),
        ("ELEKTROHUB_SIGNUP_FILE", "x"),
    ] {
        let output = Database::sqlite().run("openapi", &[variable], "").await;

        assert!(one_error_line(&output).contains(&format!("unknown setting {}", variable.0)));
    }
}

#[tokio::test]
async fn the_master_key_can_come_from_a_file() {
    let database = Database::new().await;
    let file = file_with(&database, &format!("\u{feff}{KEY}\r\n"));

    for variable in [
        ("ELEKTROHUB_MASTER_KEY_FILE", file.as_str()),
        ("ELEKTROHUB_MASTER_KEY", KEY),
    ] {
        let output = database.run("account list", &[variable], "").await;
        assert!(output.status.success(), "{output:?}");
    }

    assert!(!database.data_dir().join("master.key").exists());
}

#[tokio::test]
async fn a_secrets_file_that_cannot_be_used_is_named_and_not_quoted() {
    let database = Database::sqlite();

    for name in ["MASTER_KEY", "DATABASE_URL", "SMTP_URL"] {
        let variable = format!("ELEKTROHUB_{name}_FILE");
        let error_with = async |path: &str| {
            one_error_line(&database.run("openapi", &[(&variable, path)], "").await)
        };

        let wrong = error_with(&file_with(&database, "hunter2")).await;
        assert!(
            wrong.contains(&variable) && wrong.contains("must be"),
            "{wrong}"
        );
        assert!(!wrong.contains("hunter2"));

        assert!(
            error_with(&file_with(&database, "\n"))
                .await
                .contains("is empty")
        );
        assert!(error_with("/no/such/file").await.contains("cannot read"));
    }
}

#[tokio::test]
async fn a_secret_and_its_file_cannot_both_be_given() {
    let database = Database::sqlite();
    let file = file_with(&database, KEY);
    let both = [
        ("ELEKTROHUB_MASTER_KEY", KEY),
        ("ELEKTROHUB_MASTER_KEY_FILE", &file),
    ];

    let output = database.run("openapi", &both, "").await;

    assert!(one_error_line(&output).contains("both given"));
}
