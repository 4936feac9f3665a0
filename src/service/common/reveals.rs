//! A new secret, waiting sealed for the one page view that shows it.

use crate::model::common::problem::Result;
use crate::model::common::secret::{Secret, SecretHash};
use crate::model::common::time::MINUTE;
use crate::service::Hub;
use crate::store::Transaction;

pub(super) const TTL: i64 = 5 * MINUTE;

/// Where one secret waits. Only the session that put it there can take it.
#[derive(Clone, Copy)]
pub struct Slot<'a> {
    pub session: SecretHash,
    pub name: &'a str,
}

impl Slot<'_> {
    /// What the secret is sealed to, so that it does not open in another slot.
    fn owner(self) -> String {
        format!("{} {}", self.session.to_hex(), self.name)
    }

    /// Puts the secret in the slot, in place of any that was there.
    pub async fn keep(self, hub: &Hub, secret: &Secret) -> Result<()> {
        let mut tx = hub.store.begin_vital().await?;
        self.keep_within(hub, &mut tx, secret).await?;

        Ok(tx.commit().await?)
    }

    /// For a roll: a browser that hangs up during the wait, as a double click does, must still get
    /// the new secret.
    pub async fn keep_within(self, hub: &Hub, tx: &mut Transaction, secret: &Secret) -> Result<()> {
        let sealed = hub.vault.seal(&self.owner(), secret.expose().as_bytes());
        let expires_at = hub.clock.now().plus(TTL);

        tx.put_reveal(self.session, self.name, &sealed, expires_at)
            .await?;
        Ok(())
    }

    /// Empties the slot, and returns its secret unless that has expired.
    pub async fn take(self, hub: &Hub) -> Result<Option<Secret>> {
        // Most page views find nothing, and so need no write.
        if !hub.store.read().has_reveal(self.session, self.name).await? {
            return Ok(None);
        }

        let mut tx = hub.store.begin_vital().await?;
        let taken = tx.take_reveal(self.session, self.name).await?;
        tx.commit().await?;

        let Some((sealed, expires_at)) = taken else {
            return Ok(None);
        };
        if expires_at <= hub.clock.now() {
            return Ok(None);
        }

        let secret = hub.vault.open_text(&self.owner(), &sealed)?;
        Ok(Some(Secret::from(secret)))
    }
}
