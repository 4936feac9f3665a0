//! A running hub, and the clients, browsers and apps that talk to it.

mod browser;
mod client;
mod database;
mod feed;
mod mailbox;
mod oauth;
mod receiver;
mod signer;
mod template;

use std::io::Write;
use std::net::SocketAddr;
use std::process::{Command, Output, Stdio};
use std::sync::LazyLock;
use std::time::Duration;

use elektrohub::testing::Node;
pub use elektrohub::testing::{Clock, Secret, SecretHash, Time};
pub use serde_json::{Value, json};
use tokio::net::TcpSocket;

pub use self::browser::{Browser, encode};
pub use self::client::{Api, Reply, Text, send, texts};
pub use self::database::Database;
pub use self::mailbox::Mailbox;
pub use self::oauth::{App, CALLBACK, CHALLENGE, VERIFIER, id_claims, query_of};
pub use self::receiver::Receiver;
pub use self::signer::Signer;

/// The password of every test account.
pub const PASSWORD: &str = "correct horse battery";
pub const KEYS_PAGE: &str = "/dashboard/settings/api-keys";
/// Settings that add an operator's scope, which an account has only once it is granted.
pub const INVOICES_SCOPE: &str =
    "[scopes.\"invoices:read\"]\nen = \"See your invoices\"\nru = \"Видеть ваши счета\"\n";

/// An in-process hub on a loopback port, with a database of its own and a manual clock.
pub struct TestHub {
    pub node: Node,
    pub url: String,
    pub clock: Clock,
    pub database: Database,
    pub http: reqwest::Client,
}

/// An account, with a client for each of its two standard keys.
pub struct Account {
    pub id: String,
    pub email: String,
    pub secret: Api,
    pub publishable: Api,
}

impl TestHub {
    pub async fn start() -> Self {
        Self::with("").await
    }

    /// `settings` is the text of the settings file.
    pub async fn with(settings: &str) -> Self {
        Self::on(Database::prepared().await, settings, Clock::system().now()).await
    }

    /// Starts on a database that may already hold data, with the clock at `now`.
    pub async fn on(database: Database, settings: &str, now: Time) -> Self {
        // The clock stands still, so an allowance never refills by itself.
        let rate_limit = if settings.contains("rate_limit") {
            ""
        } else {
            "rate_limit = 1000000\n"
        };
        std::fs::write(database.settings_file(), format!("{rate_limit}{settings}")).unwrap();

        let clock = Clock::manual(now);
        let node = Node::start(database.environment(), clock.clone()).await;

        let http = reqwest::Client::builder()
            .redirect(reqwest::redirect::Policy::none())
            .no_proxy()
            .tls_certs_only([]);
        Self {
            url: format!("http://{}", node.address()),
            node,
            clock,
            database,
            http: http.build().unwrap(),
        }
    }

    /// Another node on the same database, with the same public address.
    pub async fn second_node(&self, settings: &str) -> Self {
        let settings = format!("auth_url = {0:?}\napi_url = {0:?}\n{settings}", self.url);
        Self::on(self.database.clone(), &settings, self.clock.now()).await
    }

    /// Creates the account `<name>@example.com`.
    pub async fn account(&self, name: &str) -> Account {
        let email = format!("{name}@example.com");
        let created = self.node.create_account(&email, PASSWORD).await;

        Account {
            id: created.id,
            email,
            secret: self.api(created.secret_key.expose()),
            publishable: self.api(created.publishable_key.expose()),
        }
    }

    pub fn api(&self, token: &str) -> Api {
        Api::new(self, token)
    }

    pub fn browser(&self) -> Browser {
        Browser::new(self)
    }

    pub async fn signed_in(&self, account: &Account) -> Browser {
        let browser = self.browser();
        browser.sign_in(&account.email, PASSWORD).await.expect(303);
        browser
    }

    /// A request with no credential and no cookies.
    pub async fn get(&self, path: &str) -> Reply {
        send(self.http.get(format!("{}{path}", self.url))).await
    }

    /// The real binary, beside the running server. `line` is split at spaces.
    pub async fn cli(&self, line: &str) -> Value {
        let output = self
            .database
            .run(&format!("{line} --json"), &[], PASSWORD)
            .await;
        assert!(
            output.status.success(),
            "{line}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        serde_json::from_slice(&output.stdout).unwrap()
    }

    /// Runs a command that must fail, and returns its error.
    pub async fn cli_error(&self, line: &str) -> String {
        one_error_line(&self.database.run(line, &[], PASSWORD).await)
    }

    /// Creates a restricted key. `options` are those of `key create`.
    pub async fn restricted(&self, account: &Account, options: &str) -> Api {
        let email = &account.email;
        let line = format!("key create --account {email} --name test {options}");
        self.api(self.node.command(&line).await.text("key"))
    }
}

impl Database {
    /// Runs the real binary on this database, with `input` as its standard input.
    pub async fn run(&self, line: &str, environment: &[(&str, &str)], input: &str) -> Output {
        let mut command = Command::new(env!("CARGO_BIN_EXE_elektrohub"));
        command
            .env_clear()
            .envs(self.environment())
            .envs(environment.iter().copied())
            .args(line.split(' '));
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();

        // A command that reads no input may have closed the pipe already.
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        tokio::task::spawn_blocking(|| child.wait_with_output().unwrap())
            .await
            .unwrap()
    }
}

/// Asserts that a command failed with exit code 1 and one line of error, and returns the line.
pub fn one_error_line(output: &Output) -> String {
    let error = String::from_utf8_lossy(&output.stderr).into_owned();
    assert_eq!(output.status.code(), Some(1), "{error}");
    assert_eq!(error.lines().count(), 1, "{error}");
    error
}

/// Waits for background work, which no clock of ours drives.
pub async fn eventually<T>(what: &str, probe: impl AsyncFn() -> Option<T>) -> T {
    for _ in 0..1500 {
        if let Some(found) = probe().await {
            return found;
        }
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
    panic!("never happened: {what}");
}

/// A loopback address that refuses connections. It is bound, so nothing else can be behind it.
pub fn closed_port() -> SocketAddr {
    static SOCKET: LazyLock<TcpSocket> = LazyLock::new(|| {
        let socket = TcpSocket::new_v4().unwrap();
        socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
        socket
    });

    SOCKET.local_addr().unwrap()
}
