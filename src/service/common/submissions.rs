//! A form that is sent twice has one effect, and both sendings get the same reply, on any node.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::reveals;
use crate::model::common::json;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::SecretHash;
use crate::model::common::time::{MINUTE, Time, uptime};
use crate::service::Hub;

/// How long a second sending counts as the same one.
const TTL: i64 = MINUTE;
/// A reply is larger only if the sender has padded the address that it leads to.
const MAX_KEPT_BYTES: usize = 8 << 10;
const POLL_INTERVAL: Duration = Duration::from_millis(40);
const WAIT_TIMEOUT: Duration = Duration::from_secs(30);
/// For the browser's request for the page that the first reply led to.
const ABANDONED_PAGE_WAIT: Duration = Duration::from_millis(200);

/// One filling-in of one form, in one browser.
pub struct Submission {
    hash: SecretHash,
    began: Time,
}

/// What a form was answered.
#[derive(Serialize, Deserialize)]
pub struct FormReply {
    pub status: u16,
    pub headers: Vec<(String, String)>,
    pub body: String,
    /// Where to lead instead, if the secret that the form made has been shown meanwhile.
    pub location_once_shown: Option<String>,
}

#[derive(Serialize, Deserialize)]
struct Kept {
    reply: FormReply,
    secrets: Vec<WaitingSecret>,
}

/// A secret that the form left in a slot.
#[derive(Serialize, Deserialize)]
struct WaitingSecret {
    session: String,
    slot: String,
    sealed: String,
}

impl Submission {
    /// `parts` tell it from any other. Keyed, since they may hold a password.
    pub fn new(hub: &Hub, parts: &[&[u8]]) -> Self {
        let message = parts.join(&b' ');

        Self {
            hash: SecretHash::of(hub.vault.sign("form submission", &message)),
            began: hub.clock.now(),
        }
    }

    /// The reply to an earlier sending. With `None` it is the caller's to handle, and then to
    /// [`Self::finish`] or [`Self::abandon`].
    pub async fn claim(&self, hub: &Hub) -> Result<Option<FormReply>> {
        loop {
            let now = hub.clock.now();
            let mut tx = hub.store.begin_vital().await?;
            let is_first = tx.claim_submission(self.hash, now, now.plus(TTL)).await?;
            tx.commit().await?;

            if is_first {
                return Ok(None);
            }
            if let Some(reply) = self.earlier_reply(hub).await? {
                return Ok(Some(reply));
            }
        }
    }

    /// Waits for an earlier sending that is still being handled. `None` if there was none, or it was
    /// refused.
    pub async fn earlier_reply(&self, hub: &Hub) -> Result<Option<FormReply>> {
        let gives_up_at = uptime() + WAIT_TIMEOUT;

        while uptime() < gives_up_at {
            match hub
                .store
                .read()
                .submission(self.hash, hub.clock.now())
                .await?
            {
                None => return Ok(None),
                Some(None) => tokio::time::sleep(POLL_INTERVAL).await,
                Some(Some(sealed)) => {
                    let text = hub.vault.open_text(&self.hash.to_hex(), &sealed)?;
                    let Kept { mut reply, secrets } =
                        serde_json::from_str(&text).map_err(Problem::internal)?;

                    if !restore(hub, &secrets).await? {
                        reply.location_once_shown = None;
                    }
                    return Ok(Some(reply));
                }
            }
        }

        Err(problem!(Conflict, "error-form-pending"))
    }

    /// Keeps the reply, with the secrets that the form has left for the session that it opened,
    /// or else for the one that sent it.
    pub async fn finish(
        self,
        hub: &Hub,
        reply: FormReply,
        sender: Option<SecretHash>,
        opened: Option<SecretHash>,
    ) -> Result<()> {
        let mut tx = hub.store.begin_vital().await?;

        let mut secrets = Vec::new();
        if let Some(session) = opened.or(sender) {
            let earliest_expiry = self.began.plus(reveals::TTL);
            for (slot, sealed) in tx.reveals_expiring_from(session, earliest_expiry).await? {
                secrets.push(WaitingSecret {
                    session: session.to_hex(),
                    slot,
                    sealed,
                });
            }
        }

        let kept = json::to_string(&Kept { reply, secrets });
        if kept.len() > MAX_KEPT_BYTES {
            tx.forget_submission(self.hash).await?;
        } else {
            let sealed = hub.vault.seal(&self.hash.to_hex(), kept.as_bytes());
            tx.answer_submission(self.hash, &sealed, opened).await?;
        }

        Ok(tx.commit().await?)
    }

    /// For a form that was refused: another sending is judged afresh.
    pub async fn abandon(self, hub: &Hub) -> Result<()> {
        let mut tx = hub.store.begin_vital().await?;
        tx.forget_submission(self.hash).await?;

        Ok(tx.commit().await?)
    }
}

/// A second click cancels the page that the first led to, which may already have taken the secret
/// from its slot and will never be seen. True if it had.
async fn restore(hub: &Hub, secrets: &[WaitingSecret]) -> Result<bool> {
    if secrets.is_empty() {
        return Ok(false);
    }
    tokio::time::sleep(ABANDONED_PAGE_WAIT).await;

    let expires_at = hub.clock.now().plus(TTL);
    let mut tx = hub.store.begin_vital().await?;
    let mut was_taken = false;
    for secret in secrets {
        if let Some(session) = SecretHash::from_hex(&secret.session) {
            was_taken |= tx
                .restore_reveal(session, &secret.slot, &secret.sealed, expires_at)
                .await?;
        }
    }
    tx.commit().await?;

    Ok(was_taken)
}
