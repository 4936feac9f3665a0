//! What an account has used, and what that comes to on its plan.

use std::sync::Arc;

use jiff::civil::Date;

use super::flush::flush_for_display;
use crate::model::billing::owner::Requests;
use crate::model::billing::plan::Plan;
use crate::model::billing::usage::Usage;
use crate::model::common::cursor::{Cursor, MAX_LIMIT};
use crate::model::common::ids::AccountId;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::Time;
use crate::model::identity::account::Account;
use crate::service::Hub;
use crate::store::billing::AccountMonth;

const HISTORY_MONTHS: usize = 12;

#[derive(Debug, serde::Serialize, schemars::JsonSchema)]
pub struct Billing {
    pub plan: String,
    /// The calendar month in UTC, such as `2026-03`.
    pub month: String,
    pub start: Time,
    pub end: Time,
    pub usage: Usage,
    /// What the month has come to so far, in minor units.
    pub amount: i64,
    pub currency: String,
}

pub fn plan_name<'a>(hub: &'a Hub, account: &'a Account) -> &'a str {
    account.plan.as_deref().unwrap_or(&hub.config.default_plan)
}

/// Another plan never stands in for one that this node lacks.
pub fn plan_of<'a>(hub: &'a Hub, account: &Account) -> Result<&'a Arc<Plan>> {
    let name = plan_name(hub, account);

    let Some(plan) = hub.config.plans.get(name) else {
        let cause = problem!(
            Conflict,
            "error-unknown-plan-in-use",
            account = account.id.as_str(),
            plan = name
        );
        return Err(problem!(Unavailable, "error-plan-missing").because(cause));
    };

    Ok(plan)
}

/// For a server's start.
pub async fn check_plans_in_use(hub: &Hub) -> Result<()> {
    let mut missing = hub.store.read().plans_in_use().await?;
    missing.retain(|name| !hub.config.plans.contains_key(name));

    if missing.is_empty() {
        return Ok(());
    }
    Err(Problem::internal(format!(
        "accounts are on plans that the settings do not have: {}. Add a [plans.NAME] table for each, \
         or find those accounts with `account list` and move them with `account set-plan`",
        missing.join(", ")
    )))
}

/// The current month so far.
pub async fn billing(hub: &Hub, account: &Account) -> Result<Billing> {
    flush_for_display(hub, &account.id).await;

    let now = hub.clock.now();
    let month = now.utc_month();
    let usage = match hub.store.read().usage(&account.id, &month, 1).await?.pop() {
        Some((latest_month, usage)) if latest_month == month => usage,
        _ => Usage::default(),
    };

    let plan = plan_of(hub, account)?;

    Ok(Billing {
        plan: plan.name.clone(),
        month,
        start: Time::utc_midnight(now.utc_date().first_of_month()),
        end: now.end_of_utc_month(),
        usage,
        amount: plan.amount(usage),
        currency: plan.currency.clone(),
    })
}

/// What all nodes have written for the month of `time`.
pub async fn requests_in_month(hub: &Hub, account_id: &AccountId, time: Time) -> Result<Requests> {
    let mut found = hub
        .store
        .read()
        .requests_of(&[account_id], &time.utc_month())
        .await?;
    Ok(found
        .pop()
        .map(|(_, requests)| requests)
        .unwrap_or_default())
}

/// One account's month, for its invoice.
#[derive(serde::Serialize)]
pub struct Statement {
    pub month: String,
    pub account: AccountId,
    pub external_id: Option<String>,
    pub name: String,
    /// The one that it had at the month's end.
    pub plan: String,
    #[serde(flatten)]
    pub usage: Usage,
    /// In minor units.
    pub amount: i64,
    /// The same in whole units, such as `19.00`.
    pub amount_decimal: String,
    pub currency: String,
}

/// For every account that existed in the month of `day`, oldest first.
pub async fn of_all_accounts(hub: &Hub, day: Date) -> Result<Vec<Statement>> {
    let time = Time::utc_midnight(day);
    if time > hub.clock.now() {
        return Err(problem!(InvalidRequest, "error-future-month"));
    }

    let month = time.utc_month();
    let mut statements = Vec::new();
    let mut after = Cursor::new(i64::MIN, "");

    loop {
        let found = hub
            .store
            .read()
            .months_of_accounts(&month, time.end_of_utc_month(), &after, MAX_LIMIT)
            .await?;
        let Some(last) = found.last() else {
            return Ok(statements);
        };

        after = Cursor::new(last.account.created_at.0, &last.account.id);
        for row in found {
            statements.push(statement(hub, &month, row)?);
        }
    }
}

fn statement(hub: &Hub, month: &str, row: AccountMonth) -> Result<Statement> {
    let mut account = row.account;
    account.plan = row.earlier_plan.or(account.plan);

    let plan = plan_of(hub, &account)?;
    let amount = plan.amount(row.usage);

    Ok(Statement {
        month: month.to_owned(),
        account: account.id.clone(),
        external_id: account.external_id,
        name: account.name.clone(),
        plan: plan.name.clone(),
        usage: row.usage,
        amount,
        amount_decimal: plan.in_whole_units(amount),
        currency: plan.currency.clone(),
    })
}

/// The last twelve months with any usage, newest first.
pub async fn history(hub: &Hub, account_id: &AccountId) -> Result<Vec<(String, Usage)>> {
    let month = hub.clock.now().utc_month();
    Ok(hub
        .store
        .read()
        .usage(account_id, &month, HISTORY_MONTHS)
        .await?)
}
