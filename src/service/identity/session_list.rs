//! A person's list of their sessions, and ending those in other browsers.

use data_encoding::HEXLOWER;

use super::users;
use crate::model::access::revocation::Subject;
use crate::model::common::problem::Result;
use crate::model::common::security_event::EventKind;
use crate::model::identity::actor::Actor;
use crate::model::identity::session::{Login, Session};
use crate::service::Hub;
use crate::service::access::revocation;

/// What a page calls a session.
pub fn public_id(hub: &Hub, session: &Session) -> String {
    HEXLOWER.encode(&hub.vault.sign("session id", session.hash.as_bytes())[..12])
}

/// All but the login's own, newest first.
pub async fn others(hub: &Hub, login: &Login) -> Result<Vec<Session>> {
    let mut sessions = hub
        .store
        .read()
        .sessions_of(&login.user.id, hub.clock.now())
        .await?;
    sessions.retain(|session| session.hash != login.session.hash);

    Ok(sessions)
}

/// Ends the other session with this public id, or with `None` all of them.
pub async fn end_others(hub: &Hub, actor: &Actor, login: &Login, id: Option<&str>) -> Result<()> {
    let mut ended = others(hub, login).await?;
    let (mut tx, user) = users::begin_in_session(hub, login).await?;

    if let Some(id) = id {
        ended.retain(|session| public_id(hub, session) == id);
        for session in &ended {
            tx.end_session(session.hash).await?;
        }
    } else {
        tx.end_sessions(&user.id, Some(login.session.hash)).await?;
    }

    if !ended.is_empty() {
        users::record(hub, &mut tx, actor, &user, EventKind::SessionsEnded).await?;
    }
    revocation::commit(tx, &[Subject::User(&user.id)]).await
}
