//! Requests by day and by credential.

use std::ops::RangeInclusive;

use crate::model::billing::daily::Tally;
use crate::store::{Reader, Result, Transaction};

const SUMS: &str = "CAST(SUM(requests) AS BIGINT), CAST(SUM(refused) AS BIGINT) FROM daily_usage
    WHERE account_id = $1 AND day >= $2 AND day <= $3";

joined!(Tally, [requests, refused]);

pub struct CredentialTally<'a> {
    pub account_id: &'a str,
    pub credential_id: &'a str,
    pub tally: Tally,
}

impl Reader {
    /// The first of these days on which anything was counted.
    pub async fn usage_by_day(
        &mut self,
        account_id: &str,
        days: RangeInclusive<i64>,
        limit: usize,
    ) -> Result<Vec<(i64, Tally)>> {
        let sql = format!("SELECT day, {SUMS} GROUP BY day ORDER BY day LIMIT $4");
        self.all(&sql, values![account_id, *days.start(), *days.end(), limit])
            .await
    }

    /// In the order of their ids.
    pub async fn usage_by_credential(
        &mut self,
        account_id: &str,
        days: RangeInclusive<i64>,
        after: &str,
        limit: usize,
    ) -> Result<Vec<(String, Tally)>> {
        let sql = format!(
            "SELECT credential_id, {SUMS} AND credential_id > $4
             GROUP BY credential_id ORDER BY credential_id LIMIT $5"
        );
        self.all(
            &sql,
            values![account_id, *days.start(), *days.end(), after, limit],
        )
        .await
    }
}

impl Transaction {
    /// Each credential of an account may appear once.
    pub async fn add_daily_usage(
        &mut self,
        day: i64,
        counts: &[CredentialTally<'_>],
    ) -> Result<()> {
        let insert = "INSERT INTO daily_usage (account_id, day, credential_id, requests, refused)";
        let add = "ON CONFLICT (account_id, day, credential_id) DO UPDATE SET
            requests = daily_usage.requests + excluded.requests,
            refused = daily_usage.refused + excluded.refused";

        let rows = counts.iter().map(|count| {
            values![
                count.account_id,
                day,
                count.credential_id,
                count.tally.requests,
                count.tally.refused
            ]
        });
        self.insert_all(insert, add, rows.collect()).await
    }
}
