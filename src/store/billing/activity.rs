//! When keys and grants were last seen. A time of 0 stands for never.

use crate::model::billing::owner::OwnerKind;
use crate::model::billing::usage::Activity;
use crate::model::common::ids::AccountId;
use crate::store::rows::Value;
use crate::store::{Reader, Result, Transaction};

joined!(Activity, [used_at, tried_at]);

pub struct SeenCredential<'a> {
    pub id: &'a str,
    pub account_id: &'a AccountId,
    pub kind: OwnerKind,
    pub activity: Activity,
}

impl SeenCredential<'_> {
    fn row(&self) -> Vec<Value> {
        let kind = match self.kind {
            OwnerKind::PrivateKey | OwnerKind::PublishableKey => "key",
            OwnerKind::Grant => "grant",
        };
        let used_at = self.activity.used_at.unwrap_or_default();
        let tried_at = self.activity.tried_at.unwrap_or_default();

        values![self.id, kind, used_at, tried_at]
    }
}

impl Reader {
    pub async fn activity(&mut self, owner_id: &str) -> Result<Activity> {
        let sql = "SELECT NULLIF(used_at, 0), NULLIF(tried_at, 0) FROM activity
                   WHERE owner_id = $1";
        Ok(self.one(sql, values![owner_id]).await?.unwrap_or_default())
    }
}

impl Transaction {
    /// Times only move forward, whichever node reports last. Each credential may appear once.
    pub async fn note_activity(&mut self, seen: &[SeenCredential<'_>]) -> Result<()> {
        let insert = "INSERT INTO activity (owner_id, owner_kind, used_at, tried_at)";
        let keep_latest = "ON CONFLICT (owner_id) DO UPDATE SET
            used_at = CASE WHEN excluded.used_at > activity.used_at
                THEN excluded.used_at ELSE activity.used_at END,
            tried_at = CASE WHEN excluded.tried_at > activity.tried_at
                THEN excluded.tried_at ELSE activity.tried_at END";

        let accounts = seen.iter().map(|each| each.account_id);
        let living = self.living_accounts(accounts).await?;
        let seen = seen.iter().filter(|each| living.contains(each.account_id));

        let rows = seen.map(SeenCredential::row).collect();
        self.insert_all(insert, keep_latest, rows).await
    }
}
