//! A new secret, waiting sealed for the one page view that shows it.

use super::Hub;
use crate::model::problem::Result;
use crate::model::secret::{Secret, SecretHash};
use crate::model::time::MINUTE;

const TTL: i64 = 5 * MINUTE;

pub async fn keep(hub: &Hub, session: SecretHash, page: &str, secret: &Secret) -> Result<()> {
    let sealed = hub.vault.seal(&format!("{} {page}", session.to_hex()), secret.expose().as_bytes());
    let mut tx = hub.store.begin().await?;
    tx.put_reveal(session, page, &sealed, hub.clock.now().plus(TTL)).await?;
    Ok(tx.commit().await?)
}

pub async fn take(hub: &Hub, session: SecretHash, page: &str) -> Result<Option<Secret>> {
    if !hub.store.read().has_reveal(session, page).await? {
        return Ok(None);
    }
    let mut tx = hub.store.begin().await?;
    let taken = tx.take_reveal(session, page).await?;
    tx.commit().await?;
    let fresh = taken.filter(|(_, expires_at)| *expires_at > hub.clock.now());
    fresh
        .map(|(sealed, _)| hub.vault.open_text(&format!("{} {page}", session.to_hex()), &sealed).map(Secret::from))
        .transpose()
}
