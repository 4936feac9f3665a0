//! The people in a customer's account.

use schemars::JsonSchema;
use serde::Deserialize;

use super::guard::{Operator, Reading, Writing};
use crate::http::rest::extract::{Body, Id, IdAndUser, IdempotencyKey, PageQuery, Query};
use crate::http::rest::reply::{Created, Deleted, Json};
use crate::model::common::cursor::List;
use crate::model::common::ids::AccountId;
use crate::model::common::language::Language;
use crate::model::common::problem::Result;
use crate::model::identity::membership::Role;
use crate::service::identity::portal::{self, NewPortalSession, PortalSession};
use crate::service::identity::{accounts, invitations, members};
use crate::service::operator::CreatedInvitation;
use crate::service::views::MemberView;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct NewInvitation {
    email: String,
    role: Role,
    /// Of the mail. By default the first that the hub offers.
    language: Option<Language>,
}

pub async fn invite(
    operator: Operator<Writing>,
    Id(account_id): Id<AccountId>,
    key: IdempotencyKey,
    body: Body<NewInvitation>,
) -> Result<Created<CreatedInvitation>> {
    let call = operator.call(&key, &body.bytes)?;
    let new: NewInvitation = body.parse()?;
    let language = operator.hub.config.brand.offered_or_default(new.language);

    Ok(call
        .invite(&account_id, &new.email, new.role, language)
        .await?
        .into())
}

#[derive(Deserialize, JsonSchema)]
pub struct Invitee {
    email: String,
}

pub async fn withdraw_invitation(
    operator: Operator<Writing>,
    Id(account_id): Id<AccountId>,
    Query(invitee): Query<Invitee>,
) -> Result<Deleted> {
    if !invitations::withdraw(&operator.hub, &operator.actor, &account_id, &invitee.email).await? {
        return Err(problem!(NotFound, "error-no-open-invitation").at("email"));
    }
    Ok(Deleted)
}

pub async fn list(
    operator: Operator<Reading>,
    Id(account_id): Id<AccountId>,
    Query(page): Query<PageQuery>,
) -> Result<Json<List<MemberView>>> {
    accounts::find(&operator.hub, &account_id).await?;

    let team = members::page(&operator.hub, &account_id, &page.paging()?).await?;
    Ok(Json(team.map(MemberView::new)))
}

pub async fn remove(
    operator: Operator<Writing>,
    IdAndUser(account_id, user_id): IdAndUser,
) -> Result<Deleted> {
    members::set_role(&operator.hub, &operator.actor, &account_id, &user_id, None).await?;
    Ok(Deleted)
}

#[derive(Deserialize, JsonSchema)]
pub struct PortalFilter {
    /// Only this person's, by your own id for them.
    user: Option<String>,
}

pub async fn open_portal(
    operator: Operator<Writing>,
    Id(account_id): Id<AccountId>,
    key: IdempotencyKey,
    body: Body<NewPortalSession>,
) -> Result<Created<PortalSession>> {
    let call = operator.call(&key, &body.bytes)?;
    Ok(call
        .create_portal_session(&account_id, body.parse()?)
        .await?
        .into())
}

pub async fn close_portal(
    operator: Operator<Writing>,
    Id(account_id): Id<AccountId>,
    Query(filter): Query<PortalFilter>,
) -> Result<Deleted> {
    portal::end(
        &operator.hub,
        &operator.actor,
        &account_id,
        filter.user.as_deref(),
    )
    .await?;
    Ok(Deleted)
}
