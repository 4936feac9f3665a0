//! An app's request to sign a person out (OpenID Connect RP-Initiated Logout 1.0).

use std::sync::Arc;

use super::clients::{self, Client};
use super::openid;
use crate::model::common::problem::{Problem, Result};
use crate::model::identity::session::Login;
use crate::model::oauth::openid::{Authentication, Hint};
use crate::model::oauth::parameters::Parameters;
use crate::model::oauth::redirect::with_reply;
use crate::service::Hub;

/// One that shows an ID token, and names no address but the app's own.
pub struct LogoutRequest {
    client: Arc<Client>,
    hint: Hint,
    /// Where the app wants the browser afterwards.
    pub location: Option<String>,
}

impl LogoutRequest {
    pub async fn check(hub: &Hub, parameters: &Parameters) -> Result<Self> {
        let token = parameters.required("id_token_hint")?;
        let hint = openid::read_hint(hub, token).await?.ok_or_else(bad_hint)?;
        if parameters
            .get("client_id")?
            .is_some_and(|id| id != hint.aud)
        {
            return Err(bad_hint());
        }

        let client = match clients::find(hub, &hint.aud).await {
            Ok(client) => client,
            Err(problem) if problem.is_outage() => return Err(problem),
            Err(_) => return Err(bad_hint()),
        };

        let location = match (
            parameters.get("post_logout_redirect_uri")?,
            parameters.get("state")?,
        ) {
            (None, _) => None,
            (Some(uri), _) if !client.may_return_after_logout_to(uri) => {
                return Err(invalid!(
                    "post_logout_redirect_uri",
                    "error-logout-redirect"
                ));
            }
            (Some(uri), None) => Some(uri.to_owned()),
            (Some(uri), Some(state)) => Some(with_reply(uri, &[("state", state)])),
        };

        Ok(Self {
            client,
            hint,
            location,
        })
    }

    /// An app that the person once used cannot sign them out of later sessions unasked. A refresh
    /// renews `iat`, so only `auth_time` tells the session.
    pub fn is_about(&self, login: &Login) -> bool {
        let session = &login.session;
        let began = Authentication::of(session)
            .time
            .min(session.signed_in_at.seconds());

        self.hint.sub == login.user.id && self.hint.auth_time.is_some_and(|time| time >= began)
    }

    /// Anybody can get an ID token for an app of their own, and must not send others there with it.
    pub fn may_redirect(&self, login: Option<&Login>) -> bool {
        self.client.app.made_by_operator
            || login.is_some_and(|login| login.user.id == self.hint.sub)
    }
}

fn bad_hint() -> Problem {
    invalid!("id_token_hint", "error-id-token-hint")
}
