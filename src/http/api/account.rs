//! The account that a credential belongs to, and the credential itself.

use schemars::JsonSchema;
use serde::Serialize;

use super::guard::{AccountRead, Allowed, AnyCredential};
use crate::http::rest::extract::{PageQuery, Query};
use crate::http::rest::reply::Json;
use crate::model::access::scope::Scopes;
use crate::model::billing::daily::{UsageQuery, UsageRow};
use crate::model::common::cursor::List;
use crate::model::common::ids::{AccountId, AppId, StreamId};
use crate::model::common::problem::Result;
use crate::model::common::time::Time;
use crate::service::access::CredentialKind;
use crate::service::billing::daily;
use crate::service::billing::statements::{self, Billing};
use crate::service::identity::accounts;

#[derive(Serialize, JsonSchema)]
pub struct Account {
    id: AccountId,
    name: String,
    /// Its first owner's. Empty if it has no owner.
    email: String,
    email_confirmed: bool,
    plan: String,
    created_at: Time,
}

pub async fn get(call: Allowed<AccountRead>) -> Result<Json<Account>> {
    let found = accounts::find(&call.hub, &call.principal.account_id).await?;
    let account = found.account;

    Ok(Json(Account {
        plan: statements::plan_name(&call.hub, &account).to_owned(),
        id: account.id,
        name: account.name,
        email: found.email.unwrap_or_default(),
        email_confirmed: found.email_confirmed,
        created_at: account.created_at,
    }))
}

pub async fn billing(call: Allowed<AccountRead>) -> Result<Json<Billing>> {
    let account = accounts::find(&call.hub, &call.principal.account_id)
        .await?
        .account;
    statements::billing(&call.hub, &account).await.map(Json)
}

pub async fn usage(
    call: Allowed<AccountRead>,
    Query(query): Query<UsageQuery>,
    Query(page): Query<PageQuery>,
) -> Result<Json<List<UsageRow>>> {
    let rows = daily::list(
        &call.hub,
        &call.principal.account_id,
        &query,
        &page.paging()?,
    )
    .await?;
    Ok(Json(rows))
}

#[derive(Serialize, JsonSchema)]
pub struct Identity {
    kind: CredentialKind,
    /// The key's id or the grant's. A subscriber token has its parent's.
    id: String,
    account: AccountId,
    #[schemars(with = "Vec<String>")]
    scopes: Scopes,
    expires_at: Option<Time>,
    /// The app, for an OAuth token.
    #[serde(skip_serializing_if = "Option::is_none")]
    client_id: Option<String>,
    /// What a subscriber token may follow.
    #[serde(skip_serializing_if = "Option::is_none")]
    streams: Option<Vec<StreamId>>,
}

pub async fn whoami(call: Allowed<AnyCredential>) -> Result<Json<Identity>> {
    let principal = &call.principal;

    Ok(Json(Identity {
        kind: principal.kind,
        id: principal.id.to_string(),
        account: principal.account_id.clone(),
        scopes: principal.scopes.clone(),
        expires_at: principal.expires_at(),
        client_id: principal.app_id().map(AppId::to_string),
        streams: principal.streams.as_deref().map(<[StreamId]>::to_vec),
    }))
}
