//! What an account has used, and what that comes to on its plan.

use jiff::ToSpan;
use jiff::civil::Date;
use jiff::tz::TimeZone;

use super::flush::flush_for_display;
use crate::model::billing::plan::Plan;
use crate::model::billing::usage::Usage;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::Time;
use crate::model::identity::account::Account;
use crate::service::Hub;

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

/// The account's plan and its name, or the default one if the operator has since removed it.
pub fn plan_of<'a>(hub: &'a Hub, account: &'a Account) -> (&'a str, &'a Plan) {
    let plans = &hub.config.plans;
    let name = match &account.plan {
        Some(name) if plans.contains_key(name) => name,
        _ => &hub.config.default_plan,
    };

    (name, &plans[name])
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

    let first_day = TimeZone::UTC
        .to_datetime(now.timestamp())
        .date()
        .first_of_month();
    let (name, plan) = plan_of(hub, account);

    Ok(Billing {
        plan: name.to_owned(),
        month,
        start: utc_midnight(first_day)?,
        end: utc_midnight(first_day.saturating_add(1.month()))?,
        usage,
        amount: plan.amount(usage),
        currency: plan.currency.clone(),
    })
}

fn utc_midnight(day: Date) -> Result<Time> {
    let midnight = TimeZone::UTC.to_timestamp(day.at(0, 0, 0, 0));
    midnight.map(Time::from).map_err(Problem::internal)
}

/// The last twelve months with any usage, newest first.
pub async fn history(hub: &Hub, account_id: &str) -> Result<Vec<(String, Usage)>> {
    let month = hub.clock.now().utc_month();
    Ok(hub
        .store
        .read()
        .usage(account_id, &month, HISTORY_MONTHS)
        .await?)
}
