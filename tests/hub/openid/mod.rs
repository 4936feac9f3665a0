//! OpenID Connect.

mod basic_plan;
mod claims;
mod logout;
mod prompts;

use std::collections::HashMap;

use crate::support::*;

const USER_INFO: &str = "/oauth/userinfo";

async fn user_info(hub: &TestHub, tokens: &Value) -> Value {
    hub.bearer(tokens).get(USER_INFO).await.expect(200)
}

/// An operator's app, and a person who is signed in to the hub.
struct Scene {
    hub: TestHub,
    app: App,
    user: Account,
    browser: Browser,
}

impl Scene {
    async fn new() -> Self {
        Self::with("", "").await
    }

    /// `options` are those of `app create`.
    async fn with(settings: &str, options: &str) -> Self {
        let hub = TestHub::with(settings).await;
        let (app, user, browser) = hub.app_and_user(options).await;
        Self {
            hub,
            app,
            user,
            browser,
        }
    }

    /// Consents on the page, which must be shown, and returns the token response.
    async fn consent(&self, scope: &str, extra: &str) -> Value {
        let code = self.app.code(&self.browser, scope, extra).await;
        self.app.exchange(&code, "").await.expect(200)
    }

    async fn open(&self, extra: &str) -> Reply {
        self.browser
            .get(&self.app.authorize_path("openid", extra))
            .await
    }

    /// What the app is sent back with, without any page.
    async fn answer(&self, extra: &str) -> HashMap<String, String> {
        let reply = self.open(extra).await;
        assert!(reply.header("location").starts_with(CALLBACK), "{extra}");
        query_of(&reply)
    }

    /// The ID token's claims, from a redirect with a code.
    async fn claims(&self, redirect: &Reply) -> Value {
        let code = &query_of(redirect)["code"];
        id_claims(&self.app.exchange(code, "").await.expect(200))
    }

    /// Follows a redirect to the sign-in page, signs in, and returns the answer to the request.
    async fn sign_in_as(&self, email: &str, redirect: &Reply) -> Reply {
        let page = redirect.header("location");
        assert!(page.starts_with("/sign-in?"), "{page}");

        let fields = [("email", email), ("password", PASSWORD)];
        let signed_in = self.browser.submit(page, &fields).await;
        self.browser.follow(&signed_in).await
    }
}
