//! Who chose a webhook's address, and who knows its secret.

use crate::model::common::ids::{AccountId, AppId, KeyId, UserId, WebhookId};
use crate::model::common::time::Time;
use crate::model::webhooks::webhook::{Holding, Webhook};
use crate::store::rows::Table;
use crate::store::{Reader, Result, Transaction};

column!(named Holding);

/// A key, or a user with their address.
pub struct Holder {
    pub id: String,
    pub email: Option<String>,
}

joined!(Holder, [id, email]);

impl Reader {
    /// The members who hold this key, or a secret or a key of the app whose own grant it is.
    pub async fn users_behind(
        &mut self,
        credential_id: &str,
        app_id: Option<&AppId>,
    ) -> Result<Vec<Holder>> {
        let sql =
            "SELECT shown_to, shown_to_email FROM api_keys WHERE id = $1 AND shown_to IS NOT NULL
                   UNION SELECT user_id, email FROM apps JOIN app_holders ON app_id = id
                         WHERE id = $2 AND own_grant_id = $1 AND kind <> 'redirect_uri'";
        self.all(sql, values![credential_id, app_id]).await
    }

    /// The ids of the keys that hold it.
    pub async fn keys_holding(&mut self, webhook_id: &WebhookId, now: Time) -> Result<Vec<KeyId>> {
        let sql = "SELECT holder_id FROM webhook_holders
                   WHERE webhook_id = $1 AND email IS NULL AND (until IS NULL OR until > $2)";
        self.all(sql, values![webhook_id, now]).await
    }
}

impl Transaction {
    pub async fn add_webhook_holders(
        &mut self,
        id: &WebhookId,
        holding: Holding,
        holders: &[Holder],
    ) -> Result<()> {
        let sql = "INSERT INTO webhook_holders (webhook_id, kind, holder_id, email) VALUES ($1, $2, $3, $4)
                   ON CONFLICT (webhook_id, kind, holder_id) DO UPDATE SET until = NULL";

        for holder in holders {
            self.run(sql, values![id, holding, holder.id, holder.email])
                .await?;
        }
        Ok(())
    }

    pub async fn delete_webhook_holders(&mut self, id: &WebhookId, holding: Holding) -> Result<()> {
        let sql = "DELETE FROM webhook_holders WHERE webhook_id = $1 AND kind = $2";
        self.run(sql, values![id, holding]).await
    }

    /// Those who know the present secret can sign until then.
    pub async fn retire_webhook_secret(&mut self, id: &WebhookId, until: Time) -> Result<()> {
        self.delete_old_secrets_holders(id).await?;

        let sql = "UPDATE webhook_holders SET until = $2 WHERE webhook_id = $1 AND kind = 'secret'";
        self.run(sql, values![id, until]).await
    }

    pub async fn delete_old_secrets_holders(&mut self, id: &WebhookId) -> Result<()> {
        let sql = "DELETE FROM webhook_holders WHERE webhook_id = $1 AND until IS NOT NULL";
        self.run(sql, values![id]).await
    }

    /// Returns those that were enabled until now.
    pub async fn pause_webhooks_of(
        &mut self,
        account_id: &AccountId,
        user_id: &UserId,
        now: Time,
    ) -> Result<Vec<Webhook>> {
        let sql = format!(
            "UPDATE webhooks SET status = 'paused' WHERE account_id = $1 AND status = 'enabled' AND EXISTS (
                 SELECT 1 FROM webhook_holders WHERE webhook_id = id AND holder_id = $2 AND (until IS NULL OR until > $3)
             ) RETURNING {}",
            Webhook::COLUMNS.join(", ")
        );
        self.all(&sql, values![account_id, user_id, now]).await
    }
}
