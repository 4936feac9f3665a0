//! Working through the outbox. Each webhook is leased to one task on one node, so a slow receiver delays only itself.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::sender::{Outcome, Sender};
use crate::model::common::ids::new_id;
use crate::model::common::problem::Result;
use crate::model::common::time::uptime;
use crate::model::webhooks::webhook::{self, Delivery, DeliveryStatus, Webhook};
use crate::service::Hub;
use crate::store::Transaction;

const POLL_INTERVAL: Duration = Duration::from_millis(500);
const MAX_WORKERS: usize = 500;
/// Short, because a crashed node's webhooks wait this long. It is renewed while a receiver is slow.
const LEASE_SECONDS: i64 = 8;
const RENEW_INTERVAL: Duration = Duration::from_secs(2);
/// Then the task ends, so that others get a turn when all workers are taken.
const TURN: Duration = Duration::from_secs(5);

pub async fn run(hub: Hub) {
    let sender = Arc::new(Sender::new(hub.config.webhooks_allow_private));
    let busy = Arc::new(Mutex::new(HashSet::new()));
    loop {
        let free = MAX_WORKERS.saturating_sub(busy.lock().len());
        for id in hub
            .store
            .read()
            .claimable_webhooks(hub.clock.now(), free)
            .await
            .unwrap_or_default()
        {
            if busy.lock().insert(id.clone()) {
                let (worker, busy) = (
                    Worker {
                        hub: hub.clone(),
                        sender: sender.clone(),
                        id,
                        holder: new_id("lease"),
                    },
                    busy.clone(),
                );
                hub.run_until_stopped(async move {
                    let result = worker.run().await;
                    busy.lock().remove(&worker.id);
                    match result {
                        Ok(()) => worker.hub.webhooks.outbox_filled.notify_one(),
                        Err(problem) => {
                            tracing::warn!(%problem, webhook = worker.id, "deliveries were interrupted and will go on");
                        }
                    }
                });
            }
        }
        // Spaces the searches while events pour in.
        tokio::time::sleep(Duration::from_millis(10)).await;
        let _ = tokio::time::timeout(POLL_INTERVAL, hub.webhooks.outbox_filled.notified()).await;
    }
}

struct Worker {
    hub: Hub,
    sender: Arc<Sender>,
    id: String,
    holder: String,
}

impl Worker {
    async fn run(&self) -> Result<()> {
        let hub = &self.hub;
        let mut leased = self.lease_and_commit(hub.store.begin().await?).await?;
        let turn_ends = uptime() + TURN;
        while uptime() < turn_ends {
            let Some(webhook) = &leased else { break };
            let Some((delivery, body)) = hub
                .store
                .read()
                .next_due_delivery(&self.id, hub.clock.now())
                .await?
            else {
                break;
            };
            let key = hub.vault.open(&webhook.id, &webhook.sealed_secret)?;
            let outcome = tokio::select! {
                outcome = self.sender.send(&webhook.url, &key, &delivery.id, hub.clock.now(), body) => outcome,
                lost = self.hold_lease() => return lost,
            };
            leased = self.record(webhook, delivery, outcome).await?;
        }
        let mut tx = hub.store.begin().await?;
        tx.release_webhook(&self.id, &self.holder, hub.clock.now())
            .await?;
        Ok(tx.commit().await?)
    }

    async fn lease(&self, tx: &mut Transaction) -> Result<Option<Webhook>> {
        let now = self.hub.clock.now();
        Ok(tx
            .lease_webhook(&self.id, &self.holder, now, now.plus(LEASE_SECONDS))
            .await?)
    }

    async fn lease_and_commit(&self, mut tx: Transaction) -> Result<Option<Webhook>> {
        let webhook = self.lease(&mut tx).await?;
        tx.commit().await?;
        Ok(webhook)
    }

    /// Returns only when the lease is lost.
    async fn hold_lease(&self) -> Result<()> {
        loop {
            tokio::time::sleep(RENEW_INTERVAL).await;
            if self
                .lease_and_commit(self.hub.store.begin().await?)
                .await?
                .is_none()
            {
                return Ok(());
            }
        }
    }

    /// Stores the attempt, and returns the webhook if this task may go on sending.
    async fn record(
        &self,
        webhook: &Webhook,
        mut delivery: Delivery,
        outcome: Outcome,
    ) -> Result<Option<Webhook>> {
        let (hub, now) = (&self.hub, self.hub.clock.now());
        let delivered = outcome.is_ok_and(|status| (200..300).contains(&status));
        let gone = outcome == Ok(410);
        (if delivered {
            &hub.metrics.webhooks_delivered
        } else {
            &hub.metrics.webhooks_failed
        })
        .add(1);
        delivery.attempts += 1;
        delivery.last_attempt_at = Some(now);
        delivery.response_status = outcome.ok().map(i64::from);
        delivery.error = outcome.err().map(str::to_owned);
        delivery.next_attempt_at =
            webhook::next_attempt(delivery.attempts, now).filter(|_| !delivered && !gone);
        delivery.status = match delivery.next_attempt_at {
            _ if delivered => DeliveryStatus::Delivered,
            Some(_) => DeliveryStatus::Pending,
            None => DeliveryStatus::Failed,
        };
        let mut tx = hub.store.begin().await?;
        let mut leased = self.lease(&mut tx).await?;
        // Without the lease the row is another's to reschedule, but a success is worth keeping in any case.
        if leased.is_some() || delivered {
            tx.save(&delivery).await?;
        }
        if gone {
            tx.disable_webhook(&webhook.account_id, &webhook.id).await?;
            leased = None;
        }
        tx.commit().await?;
        Ok(leased)
    }
}
