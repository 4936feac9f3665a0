//! The request log.

use crate::model::billing::failed_request::{FailedRequest, Filter, KEPT_ENTRIES};
use crate::model::common::cursor::Cursor;
use crate::model::common::ids::AccountId;
use crate::model::common::time::Time;
use crate::store::rows::{NEWEST_FIRST, Table, page_values};
use crate::store::{Reader, Result, Transaction};

table!(
    FailedRequest,
    "failed_requests",
    [
        id,
        account_id,
        by_stranger,
        key,
        created_at,
        method,
        path,
        status,
        code,
        reason,
        scope,
        address
    ]
);

impl Reader {
    /// One page of those after `since`, newest first.
    pub async fn failed_requests(
        &mut self,
        account_id: &AccountId,
        filter: &Filter<'_>,
        since: Time,
        after: Option<Cursor>,
        limit: usize,
    ) -> Result<Vec<FailedRequest>> {
        let rest = format!(
            "account_id = $1 AND created_at > $5 AND id = COALESCE($6, id) AND key = COALESCE($7, key)
             AND code = COALESCE($8, code) AND {NEWEST_FIRST}"
        );
        let mut values = page_values(account_id, after, limit);
        values.extend(values![since, filter.id, filter.key, filter.code]);

        self.select(&rest, values).await
    }

    pub async fn failed_request(
        &mut self,
        account_id: &AccountId,
        id: &str,
    ) -> Result<Option<FailedRequest>> {
        self.find("account_id = $1 AND id = $2", values![account_id, id])
            .await
    }

    /// The codes and the keys that the account's log has.
    pub async fn failed_request_kinds(
        &mut self,
        account_id: &AccountId,
    ) -> Result<Vec<(String, String)>> {
        let sql = "SELECT DISTINCT code, key FROM failed_requests WHERE account_id = $1";
        self.all(sql, values![account_id]).await
    }
}

impl Transaction {
    /// Adds entries of one account and one kind of caller, and deletes those that they push out.
    pub async fn add_failed_requests(&mut self, entries: &[FailedRequest]) -> Result<()> {
        let Some(first) = entries.first() else {
            return Ok(());
        };

        // A deleted account's tokens can still be tried, and must leave nothing behind.
        let sql = "SELECT COUNT(*) FROM accounts WHERE id = $1 AND deleted = 0";
        if self.count(sql, values![first.account_id]).await? == 0 {
            return Ok(());
        }

        // A batch is written again if the answer to its commit was lost.
        let insert = format!(
            "INSERT INTO failed_requests ({})",
            FailedRequest::COLUMNS.join(", ")
        );
        let rows = entries.iter().map(Table::values).collect();
        self.insert_all(&insert, "ON CONFLICT DO NOTHING", rows)
            .await?;

        let sql = "DELETE FROM failed_requests WHERE account_id = $1 AND by_stranger = $2 AND (created_at, id) <= (
                       SELECT created_at, id FROM failed_requests WHERE account_id = $1 AND by_stranger = $2
                       ORDER BY created_at DESC, id DESC LIMIT 1 OFFSET $3
                   )";
        self.run(
            sql,
            values![first.account_id, first.by_stranger, KEPT_ENTRIES],
        )
        .await
    }
}
