//! Each account's security log.

use super::throttle::{self, Limit};
use crate::model::common::cursor::{Cursor, List, Paging};
use crate::model::common::ids::{AccountId, new_id};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::security_event::{ActorKind, EventKind, NumberedEvent, SecurityEvent};
use crate::model::common::time::HOUR;
use crate::model::identity::actor::{Actor, Who};
use crate::service::Hub;
use crate::store::Transaction;

/// Of one kind, in one account. No entry is ever dropped, so this is what slows the log's growth.
const CHANGES_PER_HOUR: i64 = 10_000;
const MAX_DETAIL_CHARACTERS: usize = 2000;

/// The changes that can be repeated at will. None that ends a credential is ever refused.
fn is_limited(kind: EventKind) -> bool {
    matches!(
        kind,
        EventKind::KeyCreated
            | EventKind::KeyRestricted
            | EventKind::KeyEdited
            | EventKind::AppCreated
            | EventKind::AppUpdated
            | EventKind::ConsentGiven
            | EventKind::MemberInvited
            | EventKind::AccountUpdated
            | EventKind::StreamMadePublic
            | EventKind::WebhookCreated
            | EventKind::WebhookRedirected
            | EventKind::WebhookUpdated
            | EventKind::WebhookSecretRolled
            | EventKind::WebhookEnabled
    )
}

fn name_the_limit(mut problem: Problem) -> Problem {
    if !problem.is_outage() {
        problem.text = text!("error-limit-changes", max = CHANGES_PER_HOUR);
    }
    problem
}

/// Takes the change's own transaction, so that the two are stored together or not at all.
pub async fn record(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    account_id: &AccountId,
    kind: EventKind,
    detail: &str,
) -> Result<()> {
    if is_limited(kind) && !actor.is_operator() {
        let bucket = format!("{kind} {account_id}");
        throttle::spend_in(
            hub,
            tx,
            &[Limit::new(hub, &bucket, CHANGES_PER_HOUR).per(HOUR)],
        )
        .await
        .map_err(name_the_limit)?;
    }

    let event = entry(hub, new_id("evt"), actor, account_id, kind, detail);
    Ok(tx.add(&event).await?)
}

/// Records a change that belongs to no account.
pub async fn record_for_hub(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    kind: EventKind,
    detail: &str,
) -> Result<()> {
    record(hub, tx, actor, &AccountId::default(), kind, detail).await
}

/// An entry that is not yet stored.
pub fn entry(
    hub: &Hub,
    id: String,
    actor: &Actor,
    account_id: &AccountId,
    kind: EventKind,
    detail: &str,
) -> SecurityEvent {
    let (actor_kind, actor_id, actor_name, actor_role) = match &actor.who {
        Who::User { id, email, role } => (ActorKind::User, Some(id.as_str()), Some(email), *role),
        Who::Portal(visit) => (
            ActorKind::Portal,
            Some(visit.external_user.as_str()),
            Some(&visit.name),
            Some(visit.role),
        ),
        Who::Credential { id, name } => {
            (ActorKind::Credential, Some(id.as_str()), Some(name), None)
        }
        Who::Operator => (ActorKind::Operator, None, None, None),
        Who::AdminKey { id, name } => (ActorKind::Operator, Some(id.as_str()), Some(name), None),
        Who::System => (ActorKind::System, None, None, None),
        Who::Visitor => (ActorKind::Visitor, None, None, None),
    };

    SecurityEvent {
        id,
        account_id: account_id.to_owned(),
        kind,
        detail: storable(hub, detail),
        actor_kind,
        actor_id: actor_id.map(str::to_owned),
        actor_name: actor_name.cloned(),
        actor_role: actor_role.map(|role| role.to_string()),
        address: actor.address.map(|address| address.to_string()),
        created_at: hub.clock.unique_now(),
    }
}

/// A roll must not fail because the database's encoding lacks our own punctuation.
fn storable(hub: &Hub, detail: &str) -> String {
    let detail: String = detail.chars().take(MAX_DETAIL_CHARACTERS).collect();
    if hub.store.narrow_encoding().is_none() {
        return detail;
    }

    detail
        .replace('→', "->")
        .replace('…', "...")
        .replace('−', "-")
}

/// Newest first.
pub async fn list(
    hub: &Hub,
    account_id: &AccountId,
    paging: &Paging,
) -> Result<List<SecurityEvent>> {
    const LIST: &str = "security log";

    let after = paging.after(LIST)?;
    let events = hub
        .store
        .read()
        .security_events(account_id, after, paging.fetch())
        .await?;

    Ok(paging.page(LIST, events, |event| {
        Cursor::new(event.created_at.0, &event.id)
    }))
}

/// Every account's events, oldest first. An event is numbered only after its commit, so a cursor
/// never passes one that was still on its way. Any page with events has a cursor to go on from.
pub async fn feed(hub: &Hub, paging: &Paging) -> Result<List<NumberedEvent>> {
    const LIST: &str = "events";

    let after = paging.after(LIST)?.map_or(0, |cursor| cursor.position);
    let read = async || {
        hub.store
            .read()
            .numbered_events(after, paging.fetch())
            .await
    };

    // Asked first. Another reader could number the rest in between, and this page would seem the last.
    let some_lack_numbers = !hub.store.read().unnumbered_events(1).await?.is_empty();

    let mut events = read().await?;
    if events.len() < paging.fetch() && some_lack_numbers {
        let mut tx = hub.store.begin_at(LIST).await?;
        tx.number_events(paging.fetch()).await?;
        tx.commit().await?;

        events = read().await?;
    }

    let cursor_of = |event: &NumberedEvent| Cursor::new(event.number, "");
    let mut page = paging.page(LIST, events, cursor_of);
    page.next_cursor = page.data.last().map(|last| cursor_of(last).encode(LIST));

    Ok(page)
}
