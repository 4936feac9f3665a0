//! OpenID Connect.

mod claims;

use crate::support::*;

const USER_INFO: &str = "/oauth/userinfo";

async fn user_info(hub: &TestHub, tokens: &Value) -> Value {
    hub.bearer(tokens).get(USER_INFO).await.expect(200)
}
