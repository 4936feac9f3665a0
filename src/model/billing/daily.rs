//! Requests by day and by credential.

use std::ops::RangeInclusive;

use jiff::civil::Date;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::model::common::problem::Result;
use crate::model::common::time::Time;

/// How far back the counts are kept.
pub const KEPT_DAYS: i64 = 400;
/// For one account, once the day is over. That is more keys than it can hold at once.
pub const MAX_ROWS_PER_DAY: i64 = 12_000;
/// The row that the least used of any more are added to.
pub const OTHERS: &str = "others";

#[derive(Clone, Copy, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(inline)]
pub enum GroupBy {
    #[default]
    Day,
    Key,
}

#[derive(Deserialize, JsonSchema)]
pub struct UsageQuery {
    /// The first day, in UTC, such as `2026-03-01`. By default the same as `to`.
    #[schemars(extend("format" = "date"))]
    from: Option<String>,
    /// The last day, which is included. By default today.
    #[schemars(extend("format" = "date"))]
    to: Option<String>,
    #[serde(default)]
    pub group_by: GroupBy,
}

#[derive(Serialize, JsonSchema)]
pub struct UsageRow {
    /// With `group_by=day`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub day: Option<String>,
    /// With `group_by=key`: a key's id, or an app's client id.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub key: Option<String>,
    /// Accepted requests.
    pub requests: i64,
    /// Refused for a dead key, an allow-list, a scope, a rate or the quota.
    pub refused: i64,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Tally {
    pub requests: i64,
    pub refused: i64,
}

impl Tally {
    pub fn total(self) -> i64 {
        self.requests + self.refused
    }
}

impl std::iter::Sum for Tally {
    fn sum<I: Iterator<Item = Self>>(tallies: I) -> Self {
        tallies.fold(Self::default(), |sum, tally| Self {
            requests: sum.requests + tally.requests,
            refused: sum.refused + tally.refused,
        })
    }
}

impl UsageQuery {
    /// In days since 1970.
    pub fn days(&self, now: Time) -> Result<RangeInclusive<i64>> {
        let today = now.utc_day();
        let to = parse_day("to", self.to.as_deref())?.unwrap_or(today);
        let from = parse_day("from", self.from.as_deref())?.unwrap_or(to);

        if from > to {
            return Err(invalid!("to", "error-range-reversed"));
        }
        if from < today - KEPT_DAYS {
            return Err(invalid!("from", "error-usage-too-old", max = KEPT_DAYS));
        }

        Ok(from..=to)
    }
}

fn parse_day(param: &str, text: Option<&str>) -> Result<Option<i64>> {
    let Some(text) = text else {
        return Ok(None);
    };

    match Date::strptime("%Y-%m-%d", text) {
        Ok(date) => Ok(Some(Time::utc_midnight(date).utc_day())),
        Err(_) => Err(invalid!(param, "error-label", example = "2026-03-27")),
    }
}
