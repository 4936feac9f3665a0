//! The operator's keys.

use crate::model::access::admin_key::{Access, AdminKey};
use crate::model::common::secret::SecretHash;
use crate::store::{Reader, Result};

column!(named Access);
table!(
    AdminKey,
    "admin_keys",
    [
        id,
        name,
        hash,
        last_four,
        access,
        allowed_ips,
        created_at,
        revoked_at
    ]
);

impl Reader {
    pub async fn admin_key_by_hash(&mut self, hash: SecretHash) -> Result<Option<AdminKey>> {
        self.find("hash = $1", values![hash]).await
    }

    pub async fn admin_key(&mut self, id: &str) -> Result<Option<AdminKey>> {
        self.find("id = $1", values![id]).await
    }

    /// Dead or alive, oldest first.
    pub async fn admin_keys(&mut self) -> Result<Vec<AdminKey>> {
        self.select("1 = 1 ORDER BY created_at", values![]).await
    }
}
