use std::collections::HashMap;

use reqwest::Method;

use super::browser::encode;
use super::{Account, Api, Browser, Reply, TestHub, Text, Value, send};

/// The redirect URI that every test app registers.
pub const CALLBACK: &str = "https://app.example/cb";
/// The pair from RFC 7636, appendix B.
pub const VERIFIER: &str = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk";
/// The challenge for `VERIFIER`, as the end of a query.
pub const CHALLENGE: &str =
    "&code_challenge=E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM&code_challenge_method=S256";

/// The claims of the ID token in a token response.
pub fn id_claims(tokens: &Value) -> Value {
    crate::oauth::jwt_part(tokens.text("id_token"), 1)
}

/// An OAuth client. A public one has an empty `secret`.
#[derive(Clone)]
pub struct App {
    pub id: String,
    pub secret: String,
    pub redirect_uri: String,
    client: Api,
}

/// Asserts a 303, and returns the query of the address that it names.
#[track_caller]
pub fn query_of(redirect: &Reply) -> HashMap<String, String> {
    redirect.expect(303);
    let (_, query) = redirect.header("location").split_once('?').unwrap();
    form_urlencoded::parse(query.as_bytes())
        .into_owned()
        .collect()
}

impl TestHub {
    /// Registers an app from the command line. `options` are those of `app create`.
    pub async fn app(&self, owner: &Account, options: &str) -> App {
        let email = &owner.email;
        let line = format!(
            "app create --account {email} --name Helper --redirect-uri {CALLBACK} {options}"
        );
        let created = self.node.command(line.trim()).await;

        let secret = created["client_secret"].as_str().unwrap_or_default();
        App::new(self, created.text("client_id"), secret)
    }

    /// An app of one account, and a browser signed in as another.
    pub async fn app_and_user(&self, options: &str) -> (App, Account, Browser) {
        let developer = self.account("developer").await;
        let app = self.app(&developer, options).await;

        let user = self.account("user").await;
        let browser = self.signed_in(&user).await;
        (app, user, browser)
    }

    /// A client for the access token in a token response.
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

    /// A copy that sends another redirect URI.
    pub fn returning_to(&self, uri: &str) -> Self {
        Self {
            redirect_uri: uri.into(),
            ..self.clone()
        }
    }

    /// A copy that also sends this header.
    pub fn with(&self, name: &'static str, value: &str) -> Self {
        Self {
            client: self.client.with(name, value),
            ..self.clone()
        }
    }

    pub fn with_secret(&self, secret: &str) -> Self {
        Self {
            secret: secret.into(),
            ..self.clone()
        }
    }

    /// `extra` is appended to the query as it is. The state needs escaping, on purpose.
    pub fn authorize_path(&self, scope: &str, extra: &str) -> String {
        let query = encode(&[
            ("client_id", &self.id),
            ("redirect_uri", &self.redirect_uri),
            ("scope", scope),
            ("state", "s t&1"),
        ]);
        format!("/oauth/authorize?response_type=code&{query}{extra}")
    }

    /// Posts to `/oauth/<endpoint>`, with the client's id and secret in the body.
    pub async fn call(&self, endpoint: &str, fields: &[(&str, &str)]) -> Reply {
        let mut all_fields = vec![
            ("client_id", self.id.as_str()),
            ("client_secret", &self.secret),
        ];
        all_fields.extend(fields);

        let path = format!("/oauth/{endpoint}");
        let request = self.client.request(Method::POST, &path);
        send(request.body(encode(&all_fields))).await
    }

    /// Consents in `browser`, and returns the authorization code.
    pub async fn code(&self, browser: &Browser, scope: &str, extra: &str) -> String {
        let path = self.authorize_path(scope, extra);
        let redirect = browser.submit(&path, &[("decision", "allow")]).await;
        query_of(&redirect)["code"].clone()
    }

    /// An empty `verifier` counts as none.
    pub async fn exchange(&self, code: &str, verifier: &str) -> Reply {
        let fields = [
            ("grant_type", "authorization_code"),
            ("code", code),
            ("redirect_uri", &self.redirect_uri),
            ("code_verifier", verifier),
        ];
        self.call("token", &fields).await
    }

    /// Runs the whole code flow with PKCE, and returns the token response.
    pub async fn tokens(&self, browser: &Browser, scope: &str) -> Value {
        let code = self.code(browser, scope, CHALLENGE).await;
        self.exchange(&code, VERIFIER).await.expect(200)
    }

    /// An empty `scope` asks for all that was granted.
    pub async fn refresh(&self, tokens: &Value, scope: &str) -> Reply {
        let fields = [
            ("grant_type", "refresh_token"),
            ("refresh_token", tokens.text("refresh_token")),
            ("scope", scope),
        ];
        self.call("token", &fields).await
    }

    /// The client credentials grant.
    pub async fn own_token(&self, scope: &str) -> Reply {
        let fields = [("grant_type", "client_credentials"), ("scope", scope)];
        self.call("token", &fields).await
    }

    /// Disconnects this app from the account that `browser` is signed in to.
    pub async fn disconnect(&self, browser: &Browser) {
        let action = format!("/dashboard/settings/connected-apps/{}/disconnect", self.id);
        browser.press(&action, &[]).await.expect(303);
    }
}
