//! What a member was shown or supplied that still works.

use crate::model::access::key::Key;
use crate::model::common::ids::{AccountId, KeyId, UserId};
use crate::model::common::time::Time;
use crate::model::identity::actor::Actor;
use crate::model::identity::membership::Shown;
use crate::model::oauth::holders::{Entrance, HeldEntrance};
use crate::model::webhooks::webhook::Webhook;
use crate::store::rows::Table;
use crate::store::{Reader, Result, Transaction};

joined!(Shown<Key>, [item, email]);
joined!(Shown<Webhook>, [item, email]);
joined!(Entrance, [kind, value]);
joined!(HeldEntrance, [app_id, app_name, entrance, email, until]);

/// The column names the user `$2`. Without one: anybody who may no longer manage the account `$1`.
fn is_leaver(column: &str) -> String {
    format!(
        "{column} = COALESCE($2, {column}) AND ({column} = $2 OR NOT EXISTS (
             SELECT 1 FROM memberships WHERE memberships.account_id = $1
             AND memberships.user_id = {column} AND role <> 'viewer'
         ))"
    )
}

impl Reader {
    /// The first hundred, the secret keys first.
    pub async fn shown_keys(
        &mut self,
        account_id: &AccountId,
        user_id: Option<&UserId>,
        now: Time,
    ) -> Result<Vec<Shown<Key>>> {
        let sql = format!(
            "SELECT {}, shown_to_email FROM api_keys WHERE account_id = $1 AND revoked_at IS NULL
             AND (retires_at IS NULL OR retires_at > $3) AND (expires_at IS NULL OR expires_at > $3)
             AND {} ORDER BY kind DESC, created_at LIMIT 100",
            Key::SELECTED,
            is_leaver("shown_to")
        );
        self.all(&sql, values![account_id, user_id, now]).await
    }

    /// The first hundred, the secrets and keys first.
    pub async fn held_entrances(
        &mut self,
        account_id: &AccountId,
        user_id: Option<&UserId>,
        now: Time,
    ) -> Result<Vec<HeldEntrance>> {
        let sql = format!(
            "SELECT id, name, kind, value, email, until FROM apps JOIN app_holders ON app_id = id
             WHERE account_id = $1 AND deleted = 0 AND (until IS NULL OR until > $3) AND {}
             ORDER BY kind = 'redirect_uri', created_at, value LIMIT 100",
            is_leaver("app_holders.user_id")
        );
        self.all(&sql, values![account_id, user_id, now]).await
    }

    /// Those that are not disabled.
    pub async fn held_webhooks(
        &mut self,
        account_id: &AccountId,
        user_id: Option<&UserId>,
        now: Time,
    ) -> Result<Vec<Shown<Webhook>>> {
        let sql = format!(
            "SELECT {}, MAX(email) FROM webhooks JOIN webhook_holders ON webhook_id = id
             WHERE account_id = $1 AND status <> 'disabled' AND email IS NOT NULL AND (until IS NULL OR until > $3)
             AND {} GROUP BY id ORDER BY created_at",
            Webhook::SELECTED,
            is_leaver("holder_id")
        );
        self.all(&sql, values![account_id, user_id, now]).await
    }
}

impl Transaction {
    /// Notes who gets to see a new key.
    pub async fn note_shown(&mut self, key_id: &KeyId, actor: &Actor) -> Result<()> {
        let Some((user_id, email)) = actor.user() else {
            return Ok(());
        };

        let sql = "UPDATE api_keys SET shown_to = $2, shown_to_email = $3 WHERE id = $1";
        self.run(sql, values![key_id, user_id, email]).await
    }
}
