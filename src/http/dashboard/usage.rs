//! Usage, and what it comes to.

use askama::Template;
use axum::response::Response;

use super::member::{AtLeast, Viewer};
use super::page::Page;
use crate::model::billing::plan::Plan;
use crate::model::billing::usage::Usage;
use crate::model::common::problem::Result;
use crate::service::billing::statements::{self, Billing};

#[derive(Template)]
#[template(path = "usage.html")]
struct UsagePage<'a> {
    page: &'a Page,
    billing: Billing,
    plan: &'a Plan,
    history: Vec<(String, Usage)>,
}

impl UsagePage<'_> {
    #[allow(clippy::cast_precision_loss, reason = "amounts are far below 2^53")]
    fn money(&self, minor_units: i64) -> String {
        let places = self.plan.decimal_places();
        let amount = minor_units as f64 / 10_f64.powi(places.into());

        let amount = self.page.decimal(amount, places.into());
        format!("{amount}\u{a0}{}", self.plan.currency)
    }
}

pub async fn show(member: AtLeast<Viewer>) -> Result<Response> {
    let hub = &member.hub;
    let account = &member.who.account;

    let (_, plan) = statements::plan_of(hub, account);
    let billing = statements::billing(hub, account).await?;
    let history = statements::history(hub, &account.id).await?;

    let page = &member.page();
    page.show(&UsagePage {
        page,
        billing,
        plan,
        history,
    })
}
