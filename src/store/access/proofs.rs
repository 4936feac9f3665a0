//! The DPoP proofs that have been used.

use std::collections::HashSet;

use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::store::rows::{placeholders, statement_sized};
use crate::store::{Result, Transaction};

impl Transaction {
    /// Returns those that had not been spent before.
    pub async fn spend_proofs(
        &mut self,
        ids: &[SecretHash],
        expires_at: Time,
    ) -> Result<HashSet<SecretHash>> {
        // In one order on every node, so that two batches with the same proofs cannot deadlock.
        let mut ids = ids.to_vec();
        ids.sort_unstable_by(|left, right| left.as_bytes().cmp(right.as_bytes()));

        let mut unused = HashSet::new();
        for part in statement_sized(ids.len()) {
            let sql = format!(
                "INSERT INTO spent_assertions (hash, expires_at) VALUES {} ON CONFLICT DO NOTHING RETURNING hash",
                placeholders(part.len(), 2)
            );
            let values = ids[part]
                .iter()
                .flat_map(|id| values![*id, expires_at])
                .collect();
            unused.extend(self.all::<SecretHash>(&sql, values).await?);
        }

        Ok(unused)
    }
}
