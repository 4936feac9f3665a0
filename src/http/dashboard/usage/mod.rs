//! Usage, and what it comes to.

mod chart;
mod credential_names;
mod request_log;

use askama::Template;
use axum::response::Response;
use axum::routing::get;
use serde::Deserialize;

use self::chart::Chart;
use self::credential_names::CredentialNames;
use crate::http::edge::Routes;
use crate::http::pages::form::{Query, Text};
use crate::http::pages::member::{AtLeast, Member, Viewer};
use crate::http::pages::page::Page;
use crate::http::pages::paths;
use crate::model::billing::daily::Tally;
use crate::model::billing::plan::Plan;
use crate::model::billing::usage::Usage;
use crate::model::common::problem::Result;
use crate::service::billing::daily::{self, Recent};
use crate::service::billing::statements::{self, Billing};
use crate::service::metering::storage;

pub fn routes() -> Routes {
    Routes::pages(
        "",
        [
            (paths::USAGE, get(show)),
            (paths::REQUESTS, get(request_log::show)),
        ],
    )
}

#[derive(Template)]
#[template(path = "usage.html")]
struct UsagePage<'a> {
    page: &'a Page,
    billing: Billing,
    plan: &'a Plan,
    gauges: Vec<Gauge>,
    rate_limit: Option<i64>,
    history: Vec<(String, Usage)>,
    chart: Chart,
    /// The key or the app that the chart is for, unless it is the whole account's.
    only: Option<&'a str>,
    credentials: Vec<(String, Tally)>,
    names: CredentialNames,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct ChartQuery {
    key: Text,
}

/// How much of one limit is used.
struct Gauge {
    label: &'static str,
    used: i64,
    limit: i64,
    /// Those two in words.
    text: String,
}

impl Gauge {
    fn is_spent(&self) -> bool {
        self.used >= self.limit
    }

    /// From here on the bar warns.
    fn high(&self) -> i64 {
        self.limit - self.limit / 5
    }
}

#[expect(clippy::cast_precision_loss, reason = "sizes are far below 2^53")]
async fn gauges(member: &Member, page: &Page, plan: &Plan) -> Result<Vec<Gauge>> {
    let hub = &member.hub;
    let used_of = |used: String, limit: String| {
        text!("used-of", used = used.as_str(), limit = limit.as_str()).render(page.language)
    };
    let mut gauges = Vec::new();

    if let Some(limit) = plan.quota() {
        let requests =
            statements::requests_in_month(hub, member.account_id(), hub.clock.now()).await?;
        let gauge = |label, used| Gauge {
            label,
            used,
            limit,
            text: used_of(page.whole(used), page.whole(limit)),
        };

        gauges.push(gauge("limit-requests", requests.private));
        if page.has_meter_api() {
            gauges.push(gauge("limit-viewer-requests", requests.by_viewers()));
        }
    }

    if let Some(limit) = plan.storage_bytes()
        && page.has_meter_api()
    {
        let used = storage::used(hub, member.account_id()).await?;
        let megabytes = |bytes: i64, places| page.decimal(bytes as f64 / 1e6, places);
        let text = used_of(megabytes(used, 1), megabytes(limit, 0));

        gauges.push(Gauge {
            label: "limit-storage",
            used,
            limit,
            text,
        });
    }

    Ok(gauges)
}

impl UsagePage<'_> {
    #[expect(clippy::cast_precision_loss, reason = "amounts are far below 2^53")]
    fn money(&self, minor_units: i64) -> String {
        let places = self.plan.decimal_places();
        let amount = minor_units as f64 / 10_f64.powi(places.into());

        let amount = self.page.decimal(amount, places.into());
        format!("{amount}\u{a0}{}", self.plan.currency)
    }
}

async fn show(member: AtLeast<Viewer>, Query(query): Query<ChartQuery>) -> Result<Response> {
    let hub = &member.hub;
    let account = &member.who.account;

    let plan = statements::plan_of(hub, account)?;
    let billing = statements::billing(hub, account).await?;
    let history = statements::history(hub, &account.id).await?;

    let only = query.key.filled();
    let Recent { days, credentials } = daily::recent(hub, &account.id, only).await?;
    let mut ids: Vec<&str> = credentials.iter().map(|(id, _)| id.as_str()).collect();
    if days.iter().any(|(_, tally)| tally.total() > 0) {
        ids.extend(only);
    }
    let names = CredentialNames::find(&member, &ids).await?;

    let page = &member.page();
    page.show(&UsagePage {
        page,
        chart: Chart::new(page, &days),
        only,
        credentials,
        names,
        gauges: gauges(&member, page, plan).await?,
        rate_limit: plan.rate_limit.map(|rate| rate.get().into()),
        billing,
        plan,
        history,
    })
}
