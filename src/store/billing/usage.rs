//! Each account's usage, by month.

use crate::model::billing::owner::Requests;
use crate::model::billing::usage::Usage;
use crate::model::common::cursor::Cursor;
use crate::model::common::ids::AccountId;
use crate::model::common::time::Time;
use crate::model::identity::account::Account;
use crate::store::rows::Table;
use crate::store::{Reader, Result, Transaction};

joined!(Usage, [requests, records, publishable_requests]);
joined!(Requests, [private, subscriber, publishable]);

pub struct AccountMonth {
    pub account: Account,
    /// Its plan at the month's end, if it has been given another since.
    pub earlier_plan: Option<String>,
    pub usage: Usage,
}

joined!(AccountMonth, [account, earlier_plan, usage]);

impl Reader {
    /// The latest months up to `month`, newest first.
    pub async fn usage(
        &mut self,
        account_id: &AccountId,
        month: &str,
        limit: usize,
    ) -> Result<Vec<(String, Usage)>> {
        let sql = "SELECT month, requests, records, publishable_requests FROM monthly_usage
                   WHERE account_id = $1 AND month <= $2 ORDER BY month DESC LIMIT $3";
        self.all(sql, values![account_id, month, limit]).await
    }

    /// Those of these accounts that made any requests in the month.
    pub async fn requests_of(
        &mut self,
        account_ids: &[&AccountId],
        month: &str,
    ) -> Result<Vec<(AccountId, Requests)>> {
        let sql = "SELECT account_id, requests - subscriber_requests, subscriber_requests, publishable_requests
                   FROM monthly_usage WHERE month = $1 AND account_id IN";
        self.all_in(sql, values![month], account_ids).await
    }

    /// One page of the accounts that existed before `end`, oldest first.
    pub async fn months_of_accounts(
        &mut self,
        month: &str,
        end: Time,
        after: &Cursor,
        limit: usize,
    ) -> Result<Vec<AccountMonth>> {
        let sql = format!(
            "SELECT {},
                 (SELECT plan FROM earlier_plans WHERE account_id = accounts.id AND month > $1
                  ORDER BY month LIMIT 1),
                 COALESCE(requests, 0), COALESCE(records, 0), COALESCE(publishable_requests, 0)
             FROM accounts LEFT JOIN monthly_usage ON account_id = id AND month = $1
             WHERE deleted = 0 AND created_at < $2 AND (created_at, id) > ($3, $4)
             ORDER BY created_at, id LIMIT $5",
            Account::SELECTED
        );

        self.all(&sql, values![month, end, after.position, after.id, limit])
            .await
    }
}

impl Transaction {
    /// Does nothing for an account that was deleted meanwhile.
    pub async fn add_usage(
        &mut self,
        account_id: &AccountId,
        month: &str,
        requests: Requests,
        records: usize,
    ) -> Result<()> {
        let sql = "
            INSERT INTO monthly_usage
                (account_id, month, requests, subscriber_requests, publishable_requests, records)
            SELECT id, $2, $3, $4, $5, $6 FROM accounts WHERE id = $1
            ON CONFLICT (account_id, month) DO UPDATE SET
                requests = monthly_usage.requests + excluded.requests,
                subscriber_requests =
                    monthly_usage.subscriber_requests + excluded.subscriber_requests,
                publishable_requests =
                    monthly_usage.publishable_requests + excluded.publishable_requests,
                records = monthly_usage.records + excluded.records";
        let values = values![
            account_id,
            month,
            requests.private + requests.subscriber,
            requests.subscriber,
            requests.publishable,
            records
        ];

        self.run(sql, values).await
    }

    /// Only the month's first change is kept.
    pub async fn note_earlier_plan(
        &mut self,
        account_id: &AccountId,
        month: &str,
        plan: &str,
    ) -> Result<()> {
        let sql = "INSERT INTO earlier_plans (account_id, month, plan) VALUES ($1, $2, $3)
                   ON CONFLICT DO NOTHING";
        self.run(sql, values![account_id, month, plan]).await
    }
}
