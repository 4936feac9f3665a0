//! Requests by day and by credential.

use std::collections::{BTreeSet, HashSet};
use std::ops::RangeInclusive;

use crate::model::billing::daily::{MAX_ROWS_PER_DAY, OTHERS, Tally};
use crate::model::common::ids::AccountId;
use crate::store::rows::{self, ToValue};
use crate::store::steps::SMALL_ROWS;
use crate::store::{Reader, Result, Transaction};

const SUMS: &str = "CAST(SUM(requests) AS BIGINT), CAST(SUM(refused) AS BIGINT) FROM daily_usage
    WHERE account_id = $1 AND day >= $2 AND day <= $3";

joined!(Tally, [requests, refused]);

pub struct CredentialTally<'a> {
    pub account_id: &'a AccountId,
    pub credential_id: &'a str,
    pub tally: Tally,
}

impl Reader {
    /// The first of these days on which anything was counted.
    pub async fn usage_by_day(
        &mut self,
        account_id: &AccountId,
        days: RangeInclusive<i64>,
        limit: usize,
    ) -> Result<Vec<(i64, Tally)>> {
        let sql = format!("SELECT day, {SUMS} GROUP BY day ORDER BY day LIMIT $4");
        self.all(&sql, values![account_id, *days.start(), *days.end(), limit])
            .await
    }

    /// The days on which anything was counted for one key or app.
    pub async fn usage_of_credential(
        &mut self,
        account_id: &AccountId,
        days: RangeInclusive<i64>,
        id: &str,
    ) -> Result<Vec<(i64, Tally)>> {
        let sql = format!("SELECT day, {SUMS} AND credential_id = $4 GROUP BY day");
        self.all(&sql, values![account_id, *days.start(), *days.end(), id])
            .await
    }

    /// The busiest first.
    pub async fn busiest_credentials(
        &mut self,
        account_id: &AccountId,
        days: RangeInclusive<i64>,
        limit: usize,
    ) -> Result<Vec<(String, Tally)>> {
        let sql = format!(
            "SELECT credential_id, {SUMS} GROUP BY credential_id
             ORDER BY SUM(requests + refused) DESC, credential_id LIMIT $4"
        );
        self.all(&sql, values![account_id, *days.start(), *days.end(), limit])
            .await
    }

    /// An account that has too many rows on this day.
    pub async fn account_with_excess_usage(&mut self, day: i64) -> Result<Option<AccountId>> {
        let sql = "SELECT account_id FROM daily_usage WHERE day = $1 AND credential_id <> $2
                   GROUP BY account_id HAVING COUNT(*) > $3 LIMIT 1";
        self.one(sql, values![day, OTHERS, MAX_ROWS_PER_DAY]).await
    }

    /// In the order of their ids.
    pub async fn usage_by_credential(
        &mut self,
        account_id: &AccountId,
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
    /// Moves some of the counts that are too many into the row for the others.
    pub async fn fold_some_usage(&mut self, account_id: &AccountId, day: i64) -> Result<()> {
        // Not as a subquery, which PostgreSQL goes through again for every row of a day that it takes for small.
        let sql = "SELECT credential_id FROM daily_usage WHERE account_id = $1 AND day = $2 AND credential_id <> $3
                   ORDER BY requests + refused DESC, credential_id LIMIT $4 OFFSET $5";
        let least_used: Vec<String> = self
            .all(
                sql,
                values![account_id, day, OTHERS, SMALL_ROWS, MAX_ROWS_PER_DAY],
            )
            .await?;

        let mut folded: Vec<Tally> = Vec::new();
        for part in rows::statement_sized(least_used.len()) {
            let sql = format!(
                "DELETE FROM daily_usage WHERE account_id = $1 AND day = $2 AND credential_id IN {}
                 RETURNING requests, refused",
                rows::placeholder_list(2, part.len())
            );
            let mut values = values![account_id, day];
            values.extend(least_used[part].iter().map(ToValue::to_value));
            folded.extend(self.all::<Tally>(&sql, values).await?);
        }

        let others = CredentialTally {
            account_id,
            credential_id: OTHERS,
            tally: folded.into_iter().sum(),
        };
        self.add_daily_usage(day, &[others]).await
    }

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

        let accounts = counts.iter().map(|count| count.account_id);
        let living = self.living_accounts(accounts).await?;
        let counts = counts.iter().filter(|it| living.contains(it.account_id));

        let rows = counts.map(|count| {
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

    /// Those that are not deleted. Counts are written late, and must leave nothing behind such an account.
    pub(super) async fn living_accounts(
        &mut self,
        ids: impl Iterator<Item = &AccountId>,
    ) -> Result<HashSet<AccountId>> {
        let ids = Vec::from_iter(ids.collect::<BTreeSet<&AccountId>>());
        let mut living = HashSet::new();

        for part in rows::statement_sized(ids.len()) {
            let list = rows::placeholder_list(0, part.len());
            let sql = format!("SELECT id FROM accounts WHERE deleted = 0 AND id IN {list}");
            let values = ids[part].iter().map(ToValue::to_value).collect();

            living.extend(self.all::<AccountId>(&sql, values).await?);
        }
        Ok(living)
    }
}
