//! OAuth apps.

use crate::model::common::ids::{AccountId, AppId};
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::model::oauth::app::{App, AppPolicy, AppRecord, OldSecret, SelfRegistration};
use crate::model::oauth::client_keys::ClientKeys;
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

/// The columns of an [`AppRecord`] after its app's.
const DETAILS: &str = "logout_uris, require_par, require_dpop, public_keys,
    old_secret_hash, old_secret_until, hosts, is_used, expires_at, document_url, document_stale_at";

column!(json ClientKeys);
joined!(AppPolicy, [logout_uris, require_par, require_dpop, keys]);
joined!(OldSecret, [hash, works_until]);
joined!(
    SelfRegistration,
    [hosts, is_used, expires_at, document_url, document_stale_at]
);
joined!(AppRecord, [app, policy, old_secret, registration]);

/// A query for [`AppRecord`]s. `rest` is the text after `WHERE`.
pub(super) fn records(rest: &str) -> String {
    format!(
        "SELECT {}, {DETAILS} FROM apps WHERE deleted = 0 AND {rest}",
        App::SELECTED
    )
}

impl Reader {
    /// Each with its id.
    pub async fn app_names(&mut self, ids: &[&str]) -> Result<Vec<(String, String)>> {
        self.all_in(
            "SELECT id, name FROM apps WHERE deleted = 0 AND id IN",
            values![],
            ids,
        )
        .await
    }

    pub async fn app(&mut self, account_id: &AccountId, id: &AppId) -> Result<Option<AppRecord>> {
        self.one(
            &records("account_id = $1 AND id = $2"),
            values![account_id, id],
        )
        .await
    }

    /// Whoever owns it.
    pub async fn any_app(&mut self, id: &AppId) -> Result<Option<AppRecord>> {
        self.one(&records("id = $1"), values![id]).await
    }

    pub async fn apps(&mut self, account_id: &AccountId) -> Result<Vec<AppRecord>> {
        self.all(
            &records("account_id = $1 ORDER BY created_at DESC"),
            values![account_id],
        )
        .await
    }
}

impl Transaction {
    pub async fn save_app(&mut self, record: &AppRecord) -> Result<()> {
        let AppRecord {
            app,
            policy,
            old_secret,
            ..
        } = record;
        self.save(app).await?;

        let sql = "UPDATE apps SET logout_uris = $2, require_par = $3, require_dpop = $4,
                   public_keys = $5 WHERE id = $1";
        self.run(
            sql,
            values![
                app.id,
                policy.logout_uris,
                policy.require_par,
                policy.require_dpop,
                policy.keys
            ],
        )
        .await?;

        let sql = "UPDATE apps SET old_secret_hash = $2, old_secret_until = $3 WHERE id = $1";
        self.run(
            sql,
            values![app.id, old_secret.hash, old_secret.works_until],
        )
        .await
    }

    /// False if it was spent already.
    pub async fn spend_assertion(&mut self, hash: SecretHash, expires_at: Time) -> Result<bool> {
        let sql = "INSERT INTO spent_assertions (hash, expires_at) VALUES ($1, $2) ON CONFLICT DO NOTHING";
        self.changes(sql, values![hash, expires_at]).await
    }

    /// Its grants are dead from now on, and are purged later.
    pub async fn delete_app(&mut self, account_id: Option<&AccountId>, id: &AppId) -> Result<()> {
        self.run(
            "UPDATE apps SET deleted = 1 WHERE account_id IS NOT DISTINCT FROM $1 AND id = $2",
            values![account_id, id],
        )
        .await
    }
}
