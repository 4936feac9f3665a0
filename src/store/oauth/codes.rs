//! Authorization codes and device codes.

use crate::model::common::ids::AppId;
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::model::oauth::code::AuthorizationCode;
use crate::model::oauth::device::{DeviceCode, DeviceStatus};
use crate::store::{Reader, Result, Transaction};

column!(named DeviceStatus);

table!(
    AuthorizationCode,
    "authorization_codes",
    [
        hash,
        app_id,
        account_id,
        user_id,
        authentication,
        scopes,
        identity_scopes,
        audience,
        redirect_uri,
        redirect_uri_named,
        challenge,
        nonce,
        dpop_key,
        expires_at,
        grant_id
    ]
);
table!(
    DeviceCode,
    "device_codes",
    [
        hash,
        user_code_hash,
        app_id,
        account_id,
        user_id,
        authentication,
        scopes,
        identity_scopes,
        audience,
        status,
        poll_interval,
        polled_at,
        expires_at
    ]
);

impl Reader {
    pub async fn authorization_code(
        &mut self,
        app_id: &AppId,
        hash: SecretHash,
    ) -> Result<Option<AuthorizationCode>> {
        self.find("app_id = $1 AND hash = $2", values![app_id, hash])
            .await
    }

    /// Whether the same user has just given the app the same consent, and that code is not spent.
    pub async fn has_code_like(&mut self, code: &AuthorizationCode, now: Time) -> Result<bool> {
        let sql = "SELECT COUNT(*) FROM authorization_codes
                   WHERE account_id = $1 AND app_id = $2 AND user_id = $3 AND scopes = $4
                   AND identity_scopes = $5 AND audience = $6 AND grant_id IS NULL AND expires_at > $7";
        let values = values![
            code.account_id,
            code.app_id,
            code.user_id,
            code.scopes,
            code.identity_scopes,
            code.audience,
            now
        ];

        Ok(self.count(sql, values).await? > 0)
    }

    pub async fn pending_device_code(
        &mut self,
        user_code: SecretHash,
        now: Time,
    ) -> Result<Option<DeviceCode>> {
        self.find(
            "user_code_hash = $1 AND status = 'pending' AND expires_at > $2",
            values![user_code, now],
        )
        .await
    }

    pub async fn device_code(
        &mut self,
        app_id: &AppId,
        hash: SecretHash,
    ) -> Result<Option<DeviceCode>> {
        self.find("app_id = $1 AND hash = $2", values![app_id, hash])
            .await
    }
}

impl Transaction {
    /// Stores the account's answer, unless another came first.
    pub async fn decide_device_code(&mut self, code: &DeviceCode) -> Result<bool> {
        let sql = "UPDATE device_codes SET status = $2, account_id = $3, user_id = $4, authentication = $5
                   WHERE hash = $1 AND status = 'pending'";
        self.changes(
            sql,
            values![
                code.hash,
                code.status,
                code.account_id,
                code.user_id,
                code.authentication
            ],
        )
        .await
    }

    pub async fn note_device_poll(
        &mut self,
        hash: SecretHash,
        now: Time,
        interval: i64,
    ) -> Result<()> {
        self.run(
            "UPDATE device_codes SET polled_at = $2, poll_interval = $3 WHERE hash = $1",
            values![hash, now, interval],
        )
        .await
    }

    /// False if another request spent it first.
    pub async fn spend_device_code(&mut self, hash: SecretHash) -> Result<bool> {
        self.changes("DELETE FROM device_codes WHERE hash = $1", values![hash])
            .await
    }
}
