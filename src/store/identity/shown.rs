//! Which member was shown which secret.

use std::collections::HashSet;

use crate::model::access::key::Key;
use crate::model::common::time::Time;
use crate::model::identity::actor::{Actor, Who};
use crate::model::identity::membership::Shown;
use crate::model::oauth::app::App;
use crate::model::webhooks::webhook::Webhook;
use crate::store::rows::Table;
use crate::store::{Reader, Result, Transaction};

joined!(Shown<Key>, [item, email]);
joined!(Shown<App>, [item, email]);
joined!(Shown<Webhook>, [item, email]);

/// It was shown to the user `$2`. Without one: to anybody who may no longer manage the account `$1`.
const SHOWN: &str = "shown_to = COALESCE($2, shown_to) AND (shown_to = $2 OR NOT EXISTS (
    SELECT 1 FROM memberships WHERE memberships.account_id = $1 AND user_id = shown_to AND role <> 'viewer'
))";

impl Reader {
    /// The first hundred that still work, the secret keys first.
    pub async fn shown_keys(
        &mut self,
        account_id: &str,
        user_id: Option<&str>,
        now: Time,
    ) -> Result<Vec<Shown<Key>>> {
        let sql = format!(
            "SELECT {}, shown_to_email FROM api_keys WHERE account_id = $1 AND revoked_at IS NULL
             AND (retires_at IS NULL OR retires_at > $3) AND (expires_at IS NULL OR expires_at > $3)
             AND {SHOWN} ORDER BY kind DESC, created_at LIMIT 100",
            Key::SELECTED
        );
        self.all(&sql, values![account_id, user_id, now]).await
    }

    pub async fn shown_apps(
        &mut self,
        account_id: &str,
        user_id: Option<&str>,
    ) -> Result<Vec<Shown<App>>> {
        let sql = format!(
            "SELECT {}, shown_to_email FROM apps WHERE account_id = $1 AND deleted = 0 AND {SHOWN}
             ORDER BY created_at",
            App::SELECTED
        );
        self.all(&sql, values![account_id, user_id]).await
    }

    /// The enabled ones that were made with such a key, even if it has been rolled since, or with
    /// such an app's own secret, and those whose address they chose or whose secret they saw.
    pub async fn shown_webhooks(
        &mut self,
        account_id: &str,
        user_id: Option<&str>,
    ) -> Result<Vec<Shown<Webhook>>> {
        let mut found = Vec::new();

        for maker in [
            "api_keys ON api_keys.id = key_id",
            "apps ON own_grant_id = grant_id AND apps.id = app_id",
        ] {
            let sql = format!(
                "SELECT {}, shown_to_email FROM webhooks JOIN {maker}
                 WHERE webhooks.account_id = $1 AND status = 'enabled' AND {SHOWN}
                 ORDER BY webhooks.created_at",
                Webhook::SELECTED
            );
            found.extend(self.all(&sql, values![account_id, user_id]).await?);
        }

        for column in ["chosen_by", "secret_seen_by"] {
            let sql = format!(
                "SELECT {}, {column}_email FROM webhooks WHERE account_id = $1 AND status = 'enabled' AND {}
                 ORDER BY created_at",
                Webhook::SELECTED,
                SHOWN.replace("shown_to", column)
            );
            found.extend(self.all(&sql, values![account_id, user_id]).await?);
        }

        let mut listed = HashSet::new();
        found.retain(|shown: &Shown<Webhook>| listed.insert(shown.item.id.clone()));
        Ok(found)
    }
}

impl Transaction {
    /// Notes who gets to see the new secret of the key or the app with this id.
    pub async fn note_shown<T: Table>(&mut self, id: &str, actor: &Actor) -> Result<()> {
        let Who::User {
            id: user_id, email, ..
        } = &actor.who
        else {
            return Ok(());
        };

        let sql = format!(
            "UPDATE {} SET shown_to = $2, shown_to_email = $3 WHERE id = $1",
            T::NAME
        );
        self.run(&sql, values![id, *user_id, *email]).await
    }
}
