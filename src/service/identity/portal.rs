//! Portal sessions: the dashboard of one account, for somebody whom the operator's site vouches for.

use std::net::IpAddr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use url::Url;

use crate::model::access::revocation::Subject;
use crate::model::common::ids::{AccountId, new_id};
use crate::model::common::language::Language;
use crate::model::common::names::{check_length, check_name};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::{Secret, SecretHash};
use crate::model::common::security_event::EventKind;
use crate::model::common::time::{HOUR, MINUTE, Time};
use crate::model::identity::account::Account;
use crate::model::identity::actor::Actor;
use crate::model::identity::membership::Role;
use crate::model::identity::portal::{PORTAL_LINK, PORTAL_SESSION, PortalVisit};
use crate::model::identity::session::SignedIn;
use crate::service::Hub;
use crate::service::access::revocation;
use crate::service::common::security_log;
use crate::store::Transaction;

const PATH: &str = "/portal";
const LINK_TTL: i64 = 5 * MINUTE;
const SESSION_TTL: i64 = HOUR;
const MAX_RETURN_URL: usize = 2000;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct NewPortalSession {
    /// Your own id for the person.
    user: String,
    role: Role,
    /// For the page's foot and the security log. By default `user`.
    name: Option<String>,
    /// By default the browser's.
    language: Option<Language>,
    /// Where the link back to your site, and signing out, lead.
    return_url: Option<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct PortalSession {
    /// Send the person's browser here. It works once.
    url: String,
    /// Until when `url` works. The session that it opens lasts an hour.
    expires_at: Time,
}

/// The caller holds the account's lock.
pub async fn add_link(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    account: &Account,
    new: NewPortalSession,
) -> Result<PortalSession> {
    check_name("user", &new.user)?;
    let name = new.name.unwrap_or_else(|| new.user.clone());
    check_name("name", &name)?;
    if account.disabled {
        return Err(problem!(Conflict, "error-portal-disabled"));
    }

    let token = Secret::generate(PORTAL_LINK);
    let visit = PortalVisit {
        id: new_id("portal"),
        link_hash: token.hash(),
        session_hash: None,
        account_id: account.id.clone(),
        external_user: new.user,
        name,
        role: new.role,
        language: new.language,
        return_url: new
            .return_url
            .as_deref()
            .map(checked_return_url)
            .transpose()?,
        expires_at: hub.clock.now().plus(LINK_TTL),
        admin_key_id: actor.admin_key_id().map(str::to_owned),
    };
    tx.add(&visit).await?;

    let detail = format!("{}: {}", visit.name, visit.role);
    security_log::record(
        hub,
        tx,
        actor,
        &account.id,
        EventKind::PortalLinkCreated,
        &detail,
    )
    .await?;

    Ok(PortalSession {
        url: format!("{}{PATH}?token={}", hub.config.auth_url, token.expose()),
        expires_at: visit.expires_at,
    })
}

fn checked_return_url(text: &str) -> Result<String> {
    check_length("return_url", text, MAX_RETURN_URL)?;

    match Url::parse(text) {
        Ok(url) if matches!(url.scheme(), "https" | "http") && url.password().is_none() => {
            Ok(url.into())
        }
        _ => Err(invalid!("return_url", "error-return-url")),
    }
}

/// Spends the link. Returns the token for the session's cookie.
pub async fn open(hub: &Hub, link: &str, address: IpAddr) -> Result<(Secret, SignedIn)> {
    let link_hash = SecretHash::of(link);
    let found = hub
        .store
        .read()
        .portal_link(link_hash, hub.clock.now())
        .await?;

    // Read again under the lock, so that only one of two requests gets it.
    let (mut tx, account) = hub
        .begin_for_call(&found.ok_or_else(dead_link)?.account_id)
        .await?;
    tx.use_reserve();
    let now = hub.clock.now();
    let mut visit = tx
        .portal_link(link_hash, now)
        .await?
        .ok_or_else(dead_link)?;

    let token = Secret::generate(PORTAL_SESSION);
    visit.session_hash = Some(token.hash());
    visit.expires_at = now.plus(SESSION_TTL);
    tx.open_portal_session(&visit).await?;

    let member = visit.into_member(token.hash(), account);
    let actor = &Actor::member(&member, address);
    security_log::record(
        hub,
        &mut tx,
        actor,
        &member.account.id,
        EventKind::SignedIn,
        "",
    )
    .await?;
    tx.commit().await?;

    Ok((token, member))
}

fn dead_link() -> Problem {
    problem!(InvalidRequest, "error-portal-link-dead")
}

pub async fn find(hub: &Hub, token: SecretHash) -> Result<Option<SignedIn>> {
    let found = hub
        .store
        .read()
        .portal_session(token, hub.clock.now())
        .await?;
    Ok(found.map(|(visit, account)| visit.into_member(token, account)))
}

/// Ends the account's links and sessions, or one person's. It is a revocation, so that their live
/// feeds close too.
pub async fn end(
    hub: &Hub,
    actor: &Actor,
    account_id: &AccountId,
    user: Option<&str>,
) -> Result<()> {
    if let Some(user) = user {
        check_name("user", user)?;
    }

    let (mut tx, _) = hub.begin_for(account_id).await?;
    tx.end_portal_visits(account_id, user).await?;

    let detail = user.unwrap_or_default();
    security_log::record(
        hub,
        &mut tx,
        actor,
        account_id,
        EventKind::PortalSessionsEnded,
        detail,
    )
    .await?;
    revocation::commit(tx, &[Subject::Account(account_id)]).await
}
