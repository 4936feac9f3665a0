//! Passkeys.

use crate::model::common::ids::UserId;
use crate::model::common::secret::SecretHash;
use crate::model::identity::passkey::Passkey;
use crate::store::{Reader, Result, Transaction};

table!(
    Passkey,
    "passkeys",
    [
        id,
        user_id,
        credential_hash,
        host,
        name,
        credential,
        created_at,
        used_at
    ]
);

impl Reader {
    /// Oldest first.
    pub async fn passkeys(&mut self, user_id: &UserId) -> Result<Vec<Passkey>> {
        self.select("user_id = $1 ORDER BY created_at", values![user_id])
            .await
    }

    pub async fn passkey(&mut self, credential_hash: SecretHash) -> Result<Option<Passkey>> {
        self.find("credential_hash = $1", values![credential_hash])
            .await
    }
}

impl Transaction {
    /// False if somebody has it already.
    pub async fn add_passkey(&mut self, passkey: &Passkey) -> Result<bool> {
        self.add_unless_taken(passkey).await
    }

    pub async fn delete_passkey(&mut self, id: &str) -> Result<()> {
        self.run("DELETE FROM passkeys WHERE id = $1", values![id])
            .await
    }
}
