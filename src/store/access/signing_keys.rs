//! The keys that sign access tokens.

use crate::model::access::jwt::SigningKey;
use crate::store::rows::Table;
use crate::store::{Reader, Result};

table!(
    SigningKey,
    "signing_keys",
    [
        kid,
        modulus,
        exponent,
        sealed_private_key,
        created_at,
        superseded_at,
        retired_at
    ]
);

impl Reader {
    pub async fn unretired_signing_key(&mut self, kid: &str) -> Result<Option<SigningKey>> {
        self.find("kid = $1 AND retired_at IS NULL", values![kid])
            .await
    }

    /// All of them, retired or not, newest first.
    pub async fn signing_keys(&mut self) -> Result<Vec<SigningKey>> {
        let columns = SigningKey::SELECTED;
        let sql = format!("SELECT {columns} FROM signing_keys ORDER BY created_at DESC");

        self.all(&sql, values![]).await
    }
}
