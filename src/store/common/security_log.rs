//! Each account's security log.

use crate::model::common::cursor::Cursor;
use crate::model::common::security_event::{ActorKind, EventKind, SecurityEvent};
use crate::store::rows::{NEWEST_FIRST, page_values};
use crate::store::{Reader, Result};

column!(named ActorKind, EventKind);

table!(
    SecurityEvent,
    "security_events",
    [
        id, account_id, kind, detail, actor_kind, actor_id, actor_name, actor_role, address,
        created_at
    ]
);

impl Reader {
    pub async fn security_events(
        &mut self,
        account_id: &str,
        after: Option<Cursor>,
        limit: usize,
    ) -> Result<Vec<SecurityEvent>> {
        self.select(
            &format!("account_id = $1 AND {NEWEST_FIRST}"),
            page_values(account_id, after, limit),
        )
        .await
    }
}
