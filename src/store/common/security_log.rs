//! Each account's security log.

use crate::model::common::cursor::Cursor;
use crate::model::common::ids::AccountId;
use crate::model::common::security_event::{ActorKind, EventKind, NumberedEvent, SecurityEvent};
use crate::store::rows::{NEWEST_FIRST, Table, page_values};
use crate::store::{Reader, Result, Transaction};

column!(named ActorKind, EventKind);

table!(
    SecurityEvent,
    "security_events",
    [
        id, account_id, kind, detail, actor_kind, actor_id, actor_name, actor_role, address,
        created_at
    ]
);

joined!(NumberedEvent, [number, event, external_id]);

impl Reader {
    pub async fn security_events(
        &mut self,
        account_id: &AccountId,
        after: Option<Cursor>,
        limit: usize,
    ) -> Result<Vec<SecurityEvent>> {
        self.select(
            &format!("account_id = $1 AND {NEWEST_FIRST}"),
            page_values(account_id, after, limit),
        )
        .await
    }

    /// Those of every account that are numbered higher than `after`, in that order.
    pub async fn numbered_events(
        &mut self,
        after: i64,
        limit: usize,
    ) -> Result<Vec<NumberedEvent>> {
        let sql = format!(
            "SELECT feed_number, {}, COALESCE(
                 (SELECT external_id FROM accounts WHERE id = account_id),
                 (SELECT external_id FROM deleted_accounts WHERE id = account_id)
             )
             FROM security_events WHERE feed_number > $1 ORDER BY feed_number LIMIT $2",
            SecurityEvent::SELECTED
        );
        self.all(&sql, values![after, limit]).await
    }

    /// The ids of the oldest events that have no number.
    pub async fn unnumbered_events(&mut self, limit: usize) -> Result<Vec<String>> {
        let sql = "SELECT id FROM security_events WHERE feed_number IS NULL
                   ORDER BY created_at, id LIMIT $1";
        self.all(sql, values![limit]).await
    }
}

impl Transaction {
    /// Numbers the oldest that have none. The counter's lock makes numbers follow commit order.
    pub async fn number_events(&mut self, limit: usize) -> Result<()> {
        let sql = "INSERT INTO event_counter (id, latest) VALUES (1, 0)
                   ON CONFLICT (id) DO UPDATE SET latest = event_counter.latest RETURNING latest";
        let mut latest = self.count(sql, values![]).await?;

        for id in self.unnumbered_events(limit).await? {
            latest += 1;
            let sql = "UPDATE security_events SET feed_number = $2 WHERE id = $1";
            self.run(sql, values![id, latest]).await?;
        }

        self.run("UPDATE event_counter SET latest = $1", values![latest])
            .await
    }
}
