//! Apps, grants, codes and signing keys.

use crate::model::access::jwt::SigningKey;
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::model::identity::account::Account;
use crate::model::oauth::app::App;
use crate::model::oauth::code::AuthorizationCode;
use crate::model::oauth::device::DeviceCode;
use crate::model::oauth::grant::{Grant, RefreshToken};
use crate::store::rows::Table;
use crate::store::{Reader, Result, Transaction};

table!(
    App,
    "apps",
    [
        id,
        account_id,
        name,
        redirect_uris,
        secret_hash,
        secret_last_four,
        rotate_refresh,
        allow_device,
        made_by_operator,
        own_grant_id,
        created_at
    ]
);
table!(
    Grant,
    "grants",
    [
        id, app_id, account_id, scopes, generation, rotated_at, created_at, expires_at
    ]
);
table!(RefreshToken, "refresh_tokens", [hash, grant_id, generation]);
table!(
    AuthorizationCode,
    "authorization_codes",
    [
        hash,
        app_id,
        account_id,
        scopes,
        redirect_uri,
        challenge,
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
        scopes,
        status,
        poll_interval,
        polled_at,
        expires_at
    ]
);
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
    /// The app and its owner, unless the owner is disabled.
    pub async fn client(&mut self, id: &str) -> Result<Option<(App, Account)>> {
        let (app, account) = (App::SELECTED, Account::SELECTED);
        let sql = format!(
            "SELECT {app}, {account} FROM apps JOIN accounts ON accounts.id = account_id WHERE apps.id = $1 AND disabled = 0"
        );
        self.one(&sql, values![id]).await
    }

    pub async fn app(&mut self, account_id: &str, id: &str) -> Result<Option<App>> {
        self.find("account_id = $1 AND id = $2", values![account_id, id])
            .await
    }

    pub async fn apps(&mut self, account_id: &str) -> Result<Vec<App>> {
        self.select(
            "account_id = $1 ORDER BY created_at DESC",
            values![account_id],
        )
        .await
    }

    /// The grant, the account it acts for and the id of its app's owner, unless either account is disabled or
    /// the token `jti` was revoked by itself.
    pub async fn live_grant(
        &mut self,
        id: &str,
        jti: &str,
    ) -> Result<Option<(Grant, Account, String)>> {
        let sql = format!(
            "SELECT {}, {}, owners.id FROM grants JOIN accounts ON accounts.id = grants.account_id
             JOIN apps ON apps.id = app_id JOIN accounts AS owners ON owners.id = apps.account_id
             WHERE grants.id = $1 AND accounts.disabled = 0 AND owners.disabled = 0
             AND NOT EXISTS (SELECT 1 FROM revoked_tokens WHERE jti = $2)",
            Grant::SELECTED,
            Account::SELECTED
        );
        self.one(&sql, values![id, jti]).await
    }

    pub async fn grant(&mut self, id: &str) -> Result<Option<Grant>> {
        self.find("id = $1", values![id]).await
    }

    /// The consents that an account gave, oldest first, each with its app's name and its last use.
    pub async fn consents(
        &mut self,
        account_id: &str,
        now: Time,
    ) -> Result<Vec<(Grant, String, Option<Time>)>> {
        let sql = format!(
            "SELECT {}, apps.name, NULLIF(used_at, 0) FROM grants JOIN apps ON apps.id = app_id
             LEFT JOIN activity ON owner_id = grants.id WHERE grants.account_id = $1 AND expires_at > $2 ORDER BY grants.created_at",
            Grant::SELECTED
        );
        self.all(&sql, values![account_id, now]).await
    }

    pub async fn refresh_token(
        &mut self,
        hash: SecretHash,
    ) -> Result<Option<(RefreshToken, Grant)>> {
        let (token, grant) = (RefreshToken::SELECTED, Grant::SELECTED);
        self.one(
            &format!("SELECT {token}, {grant} FROM refresh_tokens JOIN grants ON id = grant_id WHERE hash = $1"),
            values![hash],
        )
        .await
    }

    pub async fn authorization_code(
        &mut self,
        app_id: &str,
        hash: SecretHash,
    ) -> Result<Option<AuthorizationCode>> {
        self.find("app_id = $1 AND hash = $2", values![app_id, hash])
            .await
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
        app_id: &str,
        hash: SecretHash,
    ) -> Result<Option<DeviceCode>> {
        self.find("app_id = $1 AND hash = $2", values![app_id, hash])
            .await
    }

    pub async fn unretired_signing_key(&mut self, kid: &str) -> Result<Option<SigningKey>> {
        self.find("kid = $1 AND retired_at IS NULL", values![kid])
            .await
    }

    pub async fn signing_keys(&mut self) -> Result<Vec<SigningKey>> {
        self.all(
            &format!(
                "SELECT {} FROM signing_keys ORDER BY created_at DESC",
                SigningKey::SELECTED
            ),
            values![],
        )
        .await
    }
}

impl Transaction {
    pub async fn delete_app(&mut self, account_id: &str, id: &str) -> Result<()> {
        self.run(
            "DELETE FROM apps WHERE account_id = $1 AND id = $2",
            values![account_id, id],
        )
        .await
    }

    pub async fn delete_grant(&mut self, id: &str) -> Result<bool> {
        self.run("DELETE FROM activity WHERE owner_id = $1", values![id])
            .await?;
        self.changes("DELETE FROM grants WHERE id = $1", values![id])
            .await
    }

    /// Also the codes not yet exchanged, which would otherwise bring the app back. True if there was anything.
    pub async fn delete_consents(&mut self, account_id: &str, app_id: &str) -> Result<bool> {
        let mut any = false;
        for table in ["grants", "authorization_codes", "device_codes"] {
            let sql = format!(
                "DELETE FROM {table} WHERE account_id = $1 AND app_id = $2 AND expires_at IS NOT NULL"
            );
            any |= self.changes(&sql, values![account_id, app_id]).await?;
        }
        Ok(any)
    }

    pub async fn forget_refresh_token_at(&mut self, hash: SecretHash, time: Time) -> Result<()> {
        self.run(
            "UPDATE refresh_tokens SET expires_at = $2 WHERE hash = $1",
            values![hash, time],
        )
        .await
    }

    /// Stores the account's answer, unless another came first.
    pub async fn decide_device_code(&mut self, code: &DeviceCode) -> Result<bool> {
        let sql = "UPDATE device_codes SET status = $2, account_id = $3 WHERE hash = $1 AND status = 'pending'";
        self.changes(sql, values![code.hash, code.status, code.account_id])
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

    pub async fn spend_device_code(&mut self, hash: SecretHash) -> Result<bool> {
        self.changes("DELETE FROM device_codes WHERE hash = $1", values![hash])
            .await
    }

    /// False if it was revoked already.
    pub async fn revoke_token(&mut self, jti: &str, expires_at: Time) -> Result<bool> {
        self.changes(
            "INSERT INTO revoked_tokens (jti, expires_at) VALUES ($1, $2) ON CONFLICT DO NOTHING",
            values![jti, expires_at],
        )
        .await
    }
}
