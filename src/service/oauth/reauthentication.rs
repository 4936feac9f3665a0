//! Whether a session meets an app's demands, or the person must show again who they are.
//!
//! Nothing is stored meanwhile. The address that they come back to carries a signed stamp of when
//! they were sent away, and a sign-in since then is fresh enough for that one request.

use data_encoding::BASE64URL_NOPAD;

use super::clients::Client;
use super::openid;
use crate::model::common::ids::UserId;
use crate::model::common::problem::Result;
use crate::model::common::time::{MINUTE, Time};
use crate::model::identity::session::Login;
use crate::model::oauth::demands::Demands;
use crate::service::Hub;

const STAMP_PARAMETER: &str = "&sent_away=";
const STAMP_PURPOSE: &str = "reauthentication";
/// For signing in and consenting.
const STAMP_TTL: i64 = 15 * MINUTE;

/// What the person must do first.
#[derive(Clone, Copy)]
pub enum Step {
    SignIn,
    /// They have just signed in through a provider, which answered from an old session of its own.
    Prove,
}

/// `target` is the request's path and query.
pub async fn needed(
    hub: &Hub,
    client: &Client,
    demands: &Demands,
    login: &Login,
    target: &str,
) -> Result<Option<Step>> {
    let session = &login.session;
    let sent_away_at = read_stamp(hub, target);
    let is_since = |time: Time| sent_away_at.is_some_and(|sent| time >= sent);

    let expected = expected_user(hub, client, demands).await?;
    if expected.is_some_and(|id| id != login.user.id) {
        if demands.prompt.none || is_since(session.signed_in_at) {
            return Err(problem!(LoginRequired, "error-login-other-user"));
        }
        return Ok(Some(Step::SignIn));
    }

    if !demands.find_too_old(session, hub.clock.now()) || is_since(session.proved_at) {
        Ok(None)
    } else if demands.prompt.none {
        Err(problem!(LoginRequired, "error-login-required"))
    } else if is_since(session.signed_in_at) {
        Ok(Some(Step::Prove))
    } else {
        Ok(Some(Step::SignIn))
    }
}

async fn expected_user(hub: &Hub, client: &Client, demands: &Demands) -> Result<Option<UserId>> {
    let Some(token) = &demands.id_token_hint else {
        return Ok(None);
    };

    match openid::read_hint(hub, token).await? {
        Some(hint) if hint.aud == client.client_id() => Ok(Some(hint.sub)),
        _ => Err(invalid!("id_token_hint", "error-id-token-hint")),
    }
}

/// The request, marked as one whose person is being sent away now.
pub fn stamped(hub: &Hub, target: &str) -> String {
    let request = unstamped(target);
    let now = hub.clock.now().0;
    let tag = hub
        .vault
        .sign(STAMP_PURPOSE, format!("{now} {request}").as_bytes());

    format!(
        "{request}{STAMP_PARAMETER}{now}.{}",
        BASE64URL_NOPAD.encode(&tag)
    )
}

fn unstamped(target: &str) -> &str {
    target
        .split_once(STAMP_PARAMETER)
        .map_or(target, |(request, _)| request)
}

fn read_stamp(hub: &Hub, target: &str) -> Option<Time> {
    let (request, stamp) = target.split_once(STAMP_PARAMETER)?;
    let (time, tag) = stamp.split_once('.')?;

    let tag = BASE64URL_NOPAD.decode(tag.as_bytes()).ok()?;
    if !hub
        .vault
        .verify(STAMP_PURPOSE, format!("{time} {request}").as_bytes(), &tag)
    {
        return None;
    }

    let time = Time(time.parse().ok()?);
    (hub.clock.now() < time.plus(STAMP_TTL)).then_some(time)
}
