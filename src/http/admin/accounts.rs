//! The operator's customers.

use schemars::JsonSchema;
use serde::Deserialize;

use super::guard::{Operator, Reading, Writing};
use crate::http::rest::extract::{Body, Id, IdempotencyKey, PageQuery, Query};
use crate::http::rest::reply::{Created, Deleted, Json};
use crate::model::billing::daily::{UsageQuery, UsageRow};
use crate::model::common::cursor::List;
use crate::model::common::ids::AccountId;
use crate::model::common::problem::Result;
use crate::service::account_deletion;
use crate::service::billing::daily;
use crate::service::identity::accounts;
use crate::service::identity::managed_accounts::{self, AccountChanges, NewAccount};
use crate::service::operator::CreatedAccount;
use crate::service::views::AccountView;

#[derive(Deserialize, JsonSchema)]
pub struct Filter {
    /// Only the account with this external id.
    external_id: Option<String>,
}

pub async fn create(
    operator: Operator<Writing>,
    key: IdempotencyKey,
    body: Body<NewAccount>,
) -> Result<Created<CreatedAccount>> {
    let call = operator.call(&key, &body.bytes)?;
    Ok(call.create_account(body.parse()?).await?.into())
}

pub async fn list(
    operator: Operator<Reading>,
    Query(filter): Query<Filter>,
    Query(page): Query<PageQuery>,
) -> Result<Json<List<AccountView>>> {
    let hub = &operator.hub;
    let paging = page.paging()?;

    let found = match &filter.external_id {
        Some(external_id) => List {
            data: Vec::from_iter(managed_accounts::by_external_id(hub, external_id).await?),
            has_more: false,
            next_cursor: None,
        },
        None => accounts::page(hub, &paging).await?,
    };

    Ok(Json(found.map(|found| AccountView::new(hub, found))))
}

pub async fn get(operator: Operator<Reading>, Id(id): Id<AccountId>) -> Result<Json<AccountView>> {
    let found = accounts::find(&operator.hub, &id).await?;
    Ok(Json(AccountView::new(&operator.hub, found)))
}

pub async fn update(
    operator: Operator<Writing>,
    Id(id): Id<AccountId>,
    body: Body<AccountChanges>,
) -> Result<Json<AccountView>> {
    let changed =
        managed_accounts::update(&operator.hub, &operator.actor, &id, body.parse()?).await?;
    Ok(Json(AccountView::new(&operator.hub, changed)))
}

pub async fn delete(operator: Operator<Writing>, Id(id): Id<AccountId>) -> Result<Deleted> {
    account_deletion::delete_as_operator(&operator.hub, &operator.actor, &id).await?;
    Ok(Deleted)
}

pub async fn usage(
    operator: Operator<Reading>,
    Id(id): Id<AccountId>,
    Query(query): Query<UsageQuery>,
    Query(page): Query<PageQuery>,
) -> Result<Json<List<UsageRow>>> {
    accounts::find(&operator.hub, &id).await?;
    daily::list(&operator.hub, &id, &query, &page.paging()?)
        .await
        .map(Json)
}
