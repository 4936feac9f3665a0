use std::collections::HashMap;

use reqwest::Method;

use super::browser::encode;
use super::{Account, Api, Browser, Reply, TestHub, Text, Value, send};

pub const CALLBACK: &str = "https://app.example/cb";
/// The pair from RFC 7636, appendix B.
pub const VERIFIER: &str = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk";
pub const CHALLENGE: &str =
    "&code_challenge=E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM&code_challenge_method=S256";

#[derive(Clone)]
pub struct App {
    pub id: String,
    pub secret: String,
    pub redirect_uri: String,
    client: Api,
}

#[track_caller]
pub fn query_of(redirect: &Reply) -> HashMap<String, String> {
    redirect.expect(303);
    form_urlencoded::parse(
        redirect
            .header("location")
            .split_once('?')
            .unwrap()
            .1
            .as_bytes(),
    )
    .into_owned()
    .collect()
}

impl TestHub {
    pub async fn app(&self, owner: &Account, options: &str) -> App {
        let created = self
            .cli(
                format!(
                    "app create --account {} --name Helper --redirect-uri {CALLBACK} {options}",
                    owner.email
                )
                .trim(),
            )
            .await;
        App::new(
            self,
            created.text("client_id"),
            created["client_secret"].as_str().unwrap_or_default(),
        )
    }

    /// An app of one account, and a browser signed in as another.
    pub async fn app_and_user(&self, options: &str) -> (App, Account, Browser) {
        let (app, user) = (
            self.app(&self.account("developer").await, options).await,
            self.account("user").await,
        );
        let browser = self.signed_in(&user).await;
        (app, user, browser)
    }

    pub fn bearer(&self, tokens: &Value) -> Api {
        self.api(tokens.text("access_token"))
    }
}

impl App {
    pub fn new(hub: &TestHub, id: &str, secret: &str) -> Self {
        let client = hub
            .api("")
            .with("content-type", "application/x-www-form-urlencoded");
        Self {
            id: id.into(),
            secret: secret.into(),
            redirect_uri: CALLBACK.into(),
            client,
        }
    }

    pub fn returning_to(&self, uri: &str) -> Self {
        Self {
            redirect_uri: uri.into(),
            ..self.clone()
        }
    }

    pub fn with_secret(&self, secret: &str) -> Self {
        Self {
            secret: secret.into(),
            ..self.clone()
        }
    }

    pub fn authorize_path(&self, scope: &str, extra: &str) -> String {
        let query = encode(&[
            ("client_id", &self.id),
            ("redirect_uri", &self.redirect_uri),
            ("scope", scope),
            ("state", "s t&1"),
        ]);
        format!("/oauth/authorize?response_type=code&{query}{extra}")
    }

    pub async fn call(&self, endpoint: &str, fields: &[(&str, &str)]) -> Reply {
        let body = encode(
            &[
                &[
                    ("client_id", self.id.as_str()),
                    ("client_secret", &self.secret),
                ],
                fields,
            ]
            .concat(),
        );
        send(
            self.client
                .request(Method::POST, &format!("/oauth/{endpoint}"))
                .body(body),
        )
        .await
    }

    pub async fn code(&self, browser: &Browser, scope: &str, extra: &str) -> String {
        query_of(
            &browser
                .submit(&self.authorize_path(scope, extra), &[("decision", "allow")])
                .await,
        )["code"]
            .clone()
    }

    pub async fn exchange(&self, code: &str, verifier: &str) -> Reply {
        let fields = [
            ("grant_type", "authorization_code"),
            ("code", code),
            ("redirect_uri", &self.redirect_uri),
            ("code_verifier", verifier),
        ];
        self.call("token", &fields).await
    }

    pub async fn tokens(&self, browser: &Browser, scope: &str) -> Value {
        self.exchange(&self.code(browser, scope, CHALLENGE).await, VERIFIER)
            .await
            .expect(200)
    }

    pub async fn refresh(&self, tokens: &Value, scope: &str) -> Reply {
        self.call(
            "token",
            &[
                ("grant_type", "refresh_token"),
                ("refresh_token", tokens.text("refresh_token")),
                ("scope", scope),
            ],
        )
        .await
    }

    pub async fn own_token(&self, scope: &str) -> Reply {
        self.call(
            "token",
            &[("grant_type", "client_credentials"), ("scope", scope)],
        )
        .await
    }

    pub async fn disconnect(&self, browser: &Browser) {
        browser
            .press(
                &format!("/dashboard/settings/connected-apps/{}/disconnect", self.id),
                &[],
            )
            .await
            .expect(303);
    }
}
