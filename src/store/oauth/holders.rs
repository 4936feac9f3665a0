//! Which member holds which way in to an app.

use crate::model::common::ids::{AppId, UserId};
use crate::model::common::time::Time;
use crate::model::oauth::holders::{Entrance, EntranceKind};
use crate::store::{Result, Transaction};

column!(named EntranceKind);

impl Transaction {
    pub async fn add_app_holder(
        &mut self,
        app_id: &AppId,
        entrance: &Entrance,
        (user_id, email): (&UserId, &str),
    ) -> Result<()> {
        let sql = "INSERT INTO app_holders (app_id, kind, value, user_id, email) VALUES ($1, $2, $3, $4, $5)
                   ON CONFLICT DO NOTHING";
        self.run(
            sql,
            values![app_id, entrance.kind, entrance.value, user_id, email],
        )
        .await
    }

    /// One that is in its overlap stays.
    pub async fn delete_app_holders(&mut self, app_id: &AppId, entrance: &Entrance) -> Result<()> {
        let sql = "DELETE FROM app_holders WHERE app_id = $1 AND kind = $2 AND value = $3 AND until IS NULL";
        self.run(sql, values![app_id, entrance.kind, entrance.value])
            .await
    }

    /// The present secret is of use until then. The holders of those that are of none by `now` are forgotten.
    pub async fn retire_app_secret(
        &mut self,
        app_id: &AppId,
        now: Time,
        until: Time,
    ) -> Result<()> {
        self.delete_retired_app_holders(app_id, now).await?;

        let sql = "UPDATE app_holders SET until = $2 WHERE app_id = $1 AND kind = 'secret' AND until IS NULL";
        self.run(sql, values![app_id, until]).await
    }

    pub async fn delete_retired_app_holders(&mut self, app_id: &AppId, up_to: Time) -> Result<()> {
        let sql = "DELETE FROM app_holders WHERE app_id = $1 AND until <= $2";
        self.run(sql, values![app_id, up_to]).await
    }
}
