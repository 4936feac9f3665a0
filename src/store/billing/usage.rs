//! Each account's usage, by month.

use crate::model::billing::usage::Usage;
use crate::store::{Reader, Result, Transaction};

joined!(Usage, [requests, records, publishable_requests]);

impl Reader {
    /// The latest months up to `month`, newest first.
    pub async fn usage(
        &mut self,
        account_id: &str,
        month: &str,
        limit: usize,
    ) -> Result<Vec<(String, Usage)>> {
        let sql = "SELECT month, requests, records, publishable_requests FROM monthly_usage
                   WHERE account_id = $1 AND month <= $2 ORDER BY month DESC LIMIT $3";
        self.all(sql, values![account_id, month, limit]).await
    }
}

impl Transaction {
    /// Does nothing for an account that was deleted meanwhile.
    pub async fn add_usage(&mut self, account_id: &str, month: &str, usage: Usage) -> Result<()> {
        let sql = "
            INSERT INTO monthly_usage (account_id, month, requests, records, publishable_requests)
            SELECT id, $2, $3, $4, $5 FROM accounts WHERE id = $1
            ON CONFLICT (account_id, month) DO UPDATE SET
                requests = monthly_usage.requests + excluded.requests,
                records = monthly_usage.records + excluded.records,
                publishable_requests =
                    monthly_usage.publishable_requests + excluded.publishable_requests";
        let values = values![
            account_id,
            month,
            usage.requests,
            usage.records,
            usage.publishable_requests
        ];

        self.run(sql, values).await
    }
}
