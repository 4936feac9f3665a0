//! Accounts as the operator creates and changes them. They need no user.

use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::value::RawValue;

use super::accounts;
use crate::model::access::key::KeyKind;
use crate::model::access::revocation::Subject;
use crate::model::access::scope::Scopes;
use crate::model::common::ids::{AccountId, is_like_account_id};
use crate::model::common::json::metadata::{Metadata, checked_metadata};
use crate::model::common::json::present;
use crate::model::common::names::check_name;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::Secret;
use crate::model::common::security_event::EventKind;
use crate::model::identity::account::{Account, AccountRecord};
use crate::model::identity::actor::Actor;
use crate::service::Hub;
use crate::service::access::{keys, revocation};
use crate::service::common::security_log;
use crate::store::Transaction;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct NewAccount {
    name: String,
    /// What your own systems call it. No two accounts have the same.
    external_id: Option<String>,
    /// By default `DEFAULT_PLAN`.
    plan: Option<String>,
    /// Those of your scopes that it may use.
    scopes: Option<Vec<String>>,
    /// Any object of up to 16 KiB. The account's members never see it.
    #[schemars(with = "Option<Metadata>")]
    metadata: Option<Box<RawValue>>,
}

/// What is left out stays as it is.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[expect(clippy::option_option, reason = "left out keeps it, null clears it")]
pub struct AccountChanges {
    #[serde(default, deserialize_with = "present")]
    #[schemars(with = "String", skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    #[serde(default, deserialize_with = "present")]
    #[schemars(skip_serializing_if = "Option::is_none")]
    external_id: Option<Option<String>>,
    /// `null` is `DEFAULT_PLAN`.
    #[serde(default, deserialize_with = "present")]
    #[schemars(skip_serializing_if = "Option::is_none")]
    plan: Option<Option<String>>,
    /// All of your scopes that it may use from now on.
    #[serde(default, deserialize_with = "present")]
    #[schemars(with = "Vec<String>", skip_serializing_if = "Option::is_none")]
    scopes: Option<Vec<String>>,
    /// Replaces the whole object.
    #[serde(default, deserialize_with = "present")]
    #[schemars(with = "Option<Metadata>", skip_serializing_if = "Option::is_none")]
    metadata: Option<Box<RawValue>>,
    /// Stops all its credentials and sessions at once.
    #[serde(default, deserialize_with = "present")]
    #[schemars(with = "bool", skip_serializing_if = "Option::is_none")]
    disabled: Option<bool>,
}

/// A new account, and the only copy of its secret key.
pub struct Created {
    pub record: AccountRecord,
    pub secret_key: Secret,
    /// Only with the meter-data API.
    pub publishable_key: Option<Secret>,
}

pub async fn add(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    new: NewAccount,
) -> Result<Created> {
    check_name("name", &new.name)?;
    accounts::check_plan(hub, new.plan.as_deref())?;

    let record = AccountRecord {
        account: Account {
            plan: new.plan,
            granted_scopes: grantable(hub, &new.scopes.unwrap_or_default())?,
            external_id: checked_external_id(new.external_id.as_deref())?,
            ..Account::new(new.name.trim(), hub.clock.unique_now())
        },
        metadata: checked_metadata(new.metadata.as_ref().map_or("null", |raw| raw.get()))?,
        email: None,
        email_confirmed: false,
    };
    if !tx.add_managed_account(&record).await? {
        return Err(external_id_taken());
    }

    let id = &record.account.id;
    let secret_key = add_key(hub, tx, id, KeyKind::Secret).await?;
    let publishable_key = if hub.config.meter_api {
        Some(add_key(hub, tx, id, KeyKind::Publishable).await?)
    } else {
        None
    };
    security_log::record(hub, tx, actor, id, EventKind::AccountCreated, "").await?;

    Ok(Created {
        record,
        secret_key,
        publishable_key,
    })
}

async fn add_key(
    hub: &Hub,
    tx: &mut Transaction,
    account_id: &AccountId,
    kind: KeyKind,
) -> Result<Secret> {
    let (key, secret) = keys::generate(hub, account_id, kind);
    tx.add(&key).await?;

    Ok(secret)
}

/// All of the changes or none. It is a revocation, since cached credentials hold most of these.
pub async fn update(
    hub: &Hub,
    actor: &Actor,
    id: &AccountId,
    changes: AccountChanges,
) -> Result<AccountRecord> {
    let (mut tx, _) = hub.begin_for(id).await?;
    let found = tx.account_record(id).await?;
    let mut record = found.ok_or_else(|| Problem::internal("a locked account is gone"))?;

    let described = describe(&mut tx, &mut record, &changes).await?;
    if !described.is_empty() {
        security_log::record(
            hub,
            &mut tx,
            actor,
            id,
            EventKind::AccountUpdated,
            &described.join(", "),
        )
        .await?;
    }

    let account = &mut record.account;
    if let Some(plan) = &changes.plan {
        accounts::change_plan(hub, &mut tx, actor, account, plan.as_deref()).await?;
    }
    if let Some(names) = &changes.scopes {
        account.granted_scopes = grantable(hub, names)?;

        let detail = format!("= {}", account.granted_scopes.as_str());
        security_log::record(hub, &mut tx, actor, id, EventKind::ScopesChanged, &detail).await?;
    }
    match changes.disabled {
        Some(true) if !account.disabled => {
            accounts::mark_disabled(hub, &mut tx, actor, account).await?;
        }
        Some(false) if account.disabled => {
            accounts::mark_enabled(hub, &mut tx, actor, account).await?;
        }
        _ => {}
    }

    tx.save_account_record(&record).await?;
    revocation::commit(tx, &[Subject::Account(id)]).await?;
    Ok(record)
}

/// Sets the fields that only describe the account, and returns their names.
async fn describe(
    tx: &mut Transaction,
    record: &mut AccountRecord,
    changes: &AccountChanges,
) -> Result<Vec<&'static str>> {
    let mut fields = Vec::new();

    if let Some(name) = &changes.name {
        check_name("name", name)?;
        name.trim().clone_into(&mut record.account.name);
        fields.push("name");
    }
    if let Some(raw) = &changes.metadata {
        record.metadata = checked_metadata(raw.get())?;
        fields.push("metadata");
    }

    if let Some(external_id) = &changes.external_id {
        record.account.external_id = checked_external_id(external_id.as_deref())?;
        fields.push("external_id");

        if let Some(external_id) = &record.account.external_id
            && let Some(holder) = tx.account_by_external_id(external_id).await?
            && holder.account.id != record.account.id
        {
            return Err(external_id_taken());
        }
    }

    Ok(fields)
}

pub async fn by_external_id(hub: &Hub, external_id: &str) -> Result<Option<AccountRecord>> {
    Ok(hub
        .store
        .read()
        .account_by_external_id(external_id.trim())
        .await?)
}

/// Trimmed, as it would be in a header.
fn checked_external_id(given: Option<&str>) -> Result<Option<String>> {
    let Some(given) = given else {
        return Ok(None);
    };

    check_name("external_id", given)?;
    if is_like_account_id(given.trim()) {
        return Err(invalid!("external_id", "error-external-id-ours"));
    }
    Ok(Some(given.trim().to_owned()))
}

fn external_id_taken() -> Problem {
    problem!(Conflict, "error-external-id-taken").at("external_id")
}

/// The built-in scopes are left out, since every account holds them.
fn grantable(hub: &Hub, names: &[String]) -> Result<Scopes> {
    if names.is_empty() {
        return Ok(Scopes::default());
    }

    let catalog = &hub.config.catalog;
    let scopes = catalog
        .resolve(names.iter().flat_map(|names| names.split(' ')))
        .map_err(|problem| problem.at("scopes"))?;
    Ok(catalog.only_added(&scopes))
}
