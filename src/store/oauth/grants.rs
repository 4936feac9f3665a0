//! Grants, their refresh tokens, and access tokens that were revoked one by one.

use crate::model::access::scope::Scopes;
use crate::model::common::ids::{AccountId, AppId, GrantId, UserId};
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::model::identity::account::Account;
use crate::model::oauth::grant::{Consenter, Grant, RefreshToken};
use crate::model::oauth::openid::Authentication;
use crate::model::oauth::permission::{Audience, Permission};
use crate::store::driver::{FREE_ROW_LOCK, ROW_LOCK};
use crate::store::rows::Table;
use crate::store::{Reader, Result, Statement, Transaction, decode};

column!(json Authentication);
column!(
    Audience,
    Text,
    |audience| match audience {
        Audience::Unnamed => String::new(),
        Audience::Api => "api".to_owned(),
        Audience::Service(url) => url.clone(),
    },
    |text| Some(match text.as_str() {
        "" => Self::Unnamed,
        "api" => Self::Api,
        _ => Self::Service(text),
    })
);

table!(
    Grant,
    "grants",
    [
        id,
        app_id,
        account_id,
        user_id,
        authentication,
        scopes,
        identity_scopes,
        audience,
        dpop_key,
        generation,
        rotated_at,
        created_at,
        expires_at
    ]
);
table!(RefreshToken, "refresh_tokens", [hash, grant_id, generation]);

joined!(Permission, [scopes, identity_scopes, audience]);

pub struct LiveGrant {
    pub grant: Grant,
    /// The one that it acts for.
    pub account: Account,
    /// `None` if the app registered itself.
    pub app_owner_id: Option<AccountId>,
    pub requires_dpop: bool,
}

joined!(LiveGrant, [grant, account, app_owner_id, requires_dpop]);

/// The grants of the same scopes that an account gave one app.
pub struct Consents {
    pub app_id: AppId,
    pub app_name: String,
    /// Read from `is_used`, which only such an app gets, with its first consent.
    pub is_self_registered: bool,
    pub hosts: String,
    pub allows_device: bool,
    pub scopes: Scopes,
    pub first_given_at: Time,
    pub used_at: Option<Time>,
}

joined!(
    Consents,
    [
        app_id,
        app_name,
        is_self_registered,
        hosts,
        allows_device,
        scopes,
        first_given_at,
        used_at
    ]
);

/// A grant with `openid`.
pub struct SignIn {
    pub id: GrantId,
    pub scopes: Scopes,
    pub identity_scopes: Scopes,
}

joined!(SignIn, [id, scopes, identity_scopes]);

pub struct RefreshTokenWithGrant {
    pub token: RefreshToken,
    pub grant: Grant,
}

joined!(RefreshTokenWithGrant, [token, grant]);

impl Reader {
    /// The grant, unless its account or its app's owner is disabled, or the token `jti` was revoked
    /// by itself.
    pub async fn live_grant(&mut self, id: &GrantId, jti: &str) -> Result<Option<LiveGrant>> {
        let sql = format!(
            "SELECT {}, {}, owners.id, require_dpop
             FROM grants JOIN accounts ON accounts.id = grants.account_id
             JOIN apps ON apps.id = app_id LEFT JOIN accounts AS owners ON owners.id = apps.account_id
             WHERE grants.id = $1 AND accounts.disabled = 0 AND COALESCE(owners.disabled, 0) = 0
             AND apps.deleted = 0
             AND NOT EXISTS (SELECT 1 FROM revoked_tokens WHERE jti = $2)",
            Grant::SELECTED,
            Account::SELECTED
        );
        self.one(&sql, values![id, jti]).await
    }

    pub async fn grant(&mut self, id: &GrantId) -> Result<Option<Grant>> {
        self.find("id = $1", values![id]).await
    }

    /// The live consents that an account gave, oldest first.
    pub async fn consents(&mut self, account_id: &AccountId, now: Time) -> Result<Vec<Consents>> {
        let sql = "SELECT app_id, apps.name, is_used, hosts, allow_device,
                   identity_scopes || ' ' || scopes, MIN(grants.created_at), NULLIF(MAX(used_at), 0)
                   FROM grants JOIN apps ON apps.id = app_id
                   LEFT JOIN activity ON owner_id = grants.id
                   WHERE grants.account_id = $1 AND grants.expires_at > $2 AND deleted = 0
                   GROUP BY app_id, apps.name, is_used, hosts, allow_device, identity_scopes, scopes
                   ORDER BY 7";
        self.all(sql, values![account_id, now]).await
    }

    pub async fn is_connected(
        &mut self,
        account_id: &AccountId,
        app_id: &AppId,
        now: Time,
    ) -> Result<bool> {
        let sql = "SELECT id FROM grants WHERE account_id = $1 AND app_id = $2 AND expires_at > $3 LIMIT 1";
        let found: Option<String> = self.one(sql, values![account_id, app_id, now]).await?;

        Ok(found.is_some())
    }

    /// What the user's live grants to the app allow, in this account.
    pub async fn permissions_given(
        &mut self,
        consenter: Consenter<'_>,
        app_id: &AppId,
        now: Time,
    ) -> Result<Vec<Permission>> {
        let sql = "SELECT DISTINCT scopes, identity_scopes, audience FROM grants
                   WHERE account_id = $1 AND app_id = $2 AND user_id = $3 AND expires_at > $4";
        self.all(
            sql,
            values![consenter.account_id, app_id, consenter.user_id, now],
        )
        .await
    }

    /// The same user's other sign-ins to the same app, but for those that have a webhook. The most
    /// recently refreshed comes first.
    pub async fn other_sign_ins(&mut self, grant: &Grant) -> Result<Vec<SignIn>> {
        let sql = "SELECT id, scopes, identity_scopes FROM grants
                   WHERE account_id = $1 AND app_id = $2 AND user_id = $3 AND id <> $4
                   AND identity_scopes <> ''
                   AND NOT EXISTS (SELECT 1 FROM webhooks WHERE grant_id = grants.id)
                   ORDER BY expires_at DESC";
        self.all(
            sql,
            values![grant.account_id, grant.app_id, grant.user_id, grant.id],
        )
        .await
    }

    pub async fn count_grants_given(
        &mut self,
        consenter: Consenter<'_>,
        app_id: &AppId,
    ) -> Result<i64> {
        let sql =
            "SELECT COUNT(*) FROM grants WHERE account_id = $1 AND app_id = $2 AND user_id = $3";
        self.count(
            sql,
            values![consenter.account_id, app_id, consenter.user_id],
        )
        .await
    }

    /// The account's grants, with the codes that may yet become one.
    pub async fn count_grants(&mut self, account_id: &AccountId) -> Result<i64> {
        let sql = "SELECT (SELECT COUNT(*) FROM grants WHERE account_id = $1)
                   + (SELECT COUNT(*) FROM device_codes WHERE account_id = $1 AND status = 'allowed')
                   + (SELECT COUNT(*) FROM authorization_codes WHERE account_id = $1 AND grant_id IS NULL)";
        self.count(sql, values![account_id]).await
    }

    /// The grant whose current token this is.
    pub async fn refresh_token(
        &mut self,
        hash: SecretHash,
    ) -> Result<Option<RefreshTokenWithGrant>> {
        self.token_with_grant("refresh_tokens", "hash", hash).await
    }

    /// The current token of the grant that this family of tokens belongs to.
    pub async fn refresh_family(
        &mut self,
        family: SecretHash,
    ) -> Result<Option<RefreshTokenWithGrant>> {
        self.token_with_grant("refresh_tokens", "family", family)
            .await
    }

    /// A token that was replaced before tokens had families.
    pub async fn replaced_refresh_token(
        &mut self,
        hash: SecretHash,
    ) -> Result<Option<RefreshTokenWithGrant>> {
        self.token_with_grant("replaced_refresh_tokens", "hash", hash)
            .await
    }

    async fn token_with_grant(
        &mut self,
        table: &str,
        column: &str,
        value: SecretHash,
    ) -> Result<Option<RefreshTokenWithGrant>> {
        let sql = format!(
            "SELECT hash, grant_id, {table}.generation, {} FROM {table}
             JOIN grants ON id = grant_id WHERE {column} = $1",
            Grant::SELECTED
        );
        self.one(&sql, values![value]).await
    }
}

impl Transaction {
    pub async fn delete_grant(&mut self, id: &GrantId) -> Result<bool> {
        self.run("DELETE FROM activity WHERE owner_id = $1", values![id])
            .await?;
        self.changes("DELETE FROM grants WHERE id = $1", values![id])
            .await
    }

    /// Deletes the account's consents: all, or only those to one app, or by one user. The codes not yet
    /// exchanged go too, since they would bring the app back. True if there was anything.
    pub async fn delete_consents(
        &mut self,
        account_id: &AccountId,
        app_id: Option<&AppId>,
        user_id: Option<&UserId>,
    ) -> Result<bool> {
        let mut any = false;

        for table in ["grants", "authorization_codes", "device_codes"] {
            // The app's own grant has no expiry, and is no consent.
            let sql = format!(
                "DELETE FROM {table} WHERE account_id = $1 AND expires_at IS NOT NULL
                 AND app_id = COALESCE($2, app_id) AND COALESCE(user_id, '') = COALESCE($3, user_id, '')"
            );
            any |= self
                .changes(&sql, values![account_id, app_id, user_id])
                .await?;
        }

        Ok(any)
    }

    /// A refresh holds this while it changes the grant or its token.
    pub async fn lock_grant(&mut self, id: &GrantId) -> Result<()> {
        let sql = format!("SELECT generation FROM grants WHERE id = $1 {ROW_LOCK}");
        self.run(&sql, values![id]).await
    }

    /// Locks those of the grants that nobody else holds, and gives their ids and generations.
    pub async fn lock_free_grants(&mut self, ids: &[&GrantId]) -> Result<Vec<(GrantId, i64)>> {
        let sql = format!("SELECT id, generation FROM grants WHERE id = $1 {FREE_ROW_LOCK}");
        let locks = ids.iter().map(|id| Statement::new(&sql, values![*id]));

        let mut locked = Vec::new();
        for outcome in self.reader.connection.run_all(locks.collect()).await? {
            locked.extend(decode::<(GrantId, i64)>(outcome)?);
        }
        Ok(locked)
    }

    /// Saves the parts of a grant that a refresh moves.
    pub async fn save_refreshed_grant(&mut self, grant: &Grant) -> Result<()> {
        let sql = "UPDATE grants
                   SET dpop_key = $2, generation = $3, rotated_at = $4, expires_at = $5
                   WHERE id = $1";
        let values = values![
            grant.id,
            grant.dpop_key,
            grant.generation,
            grant.rotated_at,
            grant.expires_at
        ];

        self.run(sql, values).await
    }

    /// Puts the token in the place of its grant's current one.
    pub async fn replace_refresh_token(
        &mut self,
        token: &RefreshToken,
        family: Option<SecretHash>,
    ) -> Result<()> {
        let sql = "UPDATE refresh_tokens SET hash = $2, generation = $3, family = $4
                   WHERE grant_id = $1";
        self.run(
            sql,
            values![token.grant_id, token.hash, token.generation, family],
        )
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
