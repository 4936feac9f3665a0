//! A new secret, waiting sealed for the one page view that shows it.

use crate::model::common::problem::Result;
use crate::model::common::secret::{Secret, SecretHash};
use crate::model::common::time::MINUTE;
use crate::service::Hub;
use crate::store::Transaction;

const TTL: i64 = 5 * MINUTE;

#[derive(Clone, Copy)]
pub struct Slot<'a> {
    pub session: SecretHash,
    pub name: &'a str,
}

impl Slot<'_> {
    fn owner(self) -> String {
        format!("{} {}", self.session.to_hex(), self.name)
    }

    pub async fn keep(self, hub: &Hub, secret: &Secret) -> Result<()> {
        let mut tx = hub.store.begin().await?;
        self.keep_within(hub, &mut tx, secret).await?;
        Ok(tx.commit().await?)
    }

    /// For a roll: a browser that hangs up during the wait, as a double click does, must still get the new secret.
    pub(crate) async fn keep_within(
        self,
        hub: &Hub,
        tx: &mut Transaction,
        secret: &Secret,
    ) -> Result<()> {
        let sealed = hub.vault.seal(&self.owner(), secret.expose().as_bytes());
        Ok(tx
            .put_reveal(self.session, self.name, &sealed, hub.clock.now().plus(TTL))
            .await?)
    }

    pub async fn take(self, hub: &Hub) -> Result<Option<Secret>> {
        if !hub.store.read().has_reveal(self.session, self.name).await? {
            return Ok(None);
        }
        let mut tx = hub.store.begin().await?;
        let taken = tx.take_reveal(self.session, self.name).await?;
        tx.commit().await?;
        let fresh = taken.filter(|(_, expires_at)| *expires_at > hub.clock.now());
        fresh
            .map(|(sealed, _)| {
                hub.vault
                    .open_text(&self.owner(), &sealed)
                    .map(Secret::from)
            })
            .transpose()
    }
}
