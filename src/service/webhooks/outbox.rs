//! Queuing events inside the transaction that causes them.

use std::collections::HashMap;

use serde::Serialize;
use serde_json::json;

use crate::model::common::ids::{StreamId, new_id};
use crate::model::common::json;
use crate::model::common::time::Time;
use crate::model::metering::record::Record;
use crate::model::metering::stream::Stream;
use crate::model::webhooks::webhook::{Delivery, DeliveryStatus, EventType, Webhook};
use crate::service::Hub;
use crate::store::metering::StreamHead;
use crate::store::{Result, Transaction};

/// Keep it until after the commit: dropping it wakes the dispatcher.
pub struct Outbox<'a> {
    hub: &'a Hub,
    webhooks: HashMap<String, Vec<Webhook>>,
    filled: bool,
}

#[derive(Serialize)]
struct Event<T> {
    #[serde(rename = "type")]
    kind: EventType,
    timestamp: Time,
    data: T,
}

#[derive(Serialize)]
struct Records<T> {
    stream: StreamId,
    records: T,
}

impl<'a> Outbox<'a> {
    pub fn new(hub: &'a Hub) -> Self {
        Self {
            hub,
            webhooks: HashMap::new(),
            filled: false,
        }
    }

    pub async fn announce_stream(
        hub: &'a Hub,
        tx: &mut Transaction,
        kind: EventType,
        stream: &Stream,
    ) -> Result<Self> {
        let timestamp = hub.clock.now();
        let body = |webhook: &Webhook| {
            if webhook.reads_streams {
                json::to_string(&Event {
                    kind,
                    timestamp,
                    data: stream,
                })
            } else {
                json::to_string(&Event {
                    kind,
                    timestamp,
                    data: json!({ "id": stream.id }),
                })
            }
        };
        let mut outbox = Self::new(hub);
        outbox.announce(tx, &stream.account_id, kind, body).await?;
        Ok(outbox)
    }

    pub async fn announce_records(
        &mut self,
        tx: &mut Transaction,
        kind: EventType,
        head: &StreamHead,
        records: &[&Record],
    ) -> Result<()> {
        let (timestamp, stream) = (self.hub.clock.now(), head.id);
        let body = |webhook: &Webhook| {
            if webhook.reads_records {
                json::to_string(&Event {
                    kind,
                    timestamp,
                    data: Records { stream, records },
                })
            } else {
                let records: Vec<_> = records
                    .iter()
                    .map(|record| json!({ "id": record.id }))
                    .collect();
                json::to_string(&Event {
                    kind,
                    timestamp,
                    data: Records { stream, records },
                })
            }
        };
        self.announce(tx, &head.account_id, kind, body).await
    }

    async fn announce(
        &mut self,
        tx: &mut Transaction,
        account_id: &str,
        event: EventType,
        body: impl Fn(&Webhook) -> String,
    ) -> Result<()> {
        if !self.webhooks.contains_key(account_id) {
            self.webhooks.insert(
                account_id.to_owned(),
                tx.listening_webhooks(account_id, self.hub.clock.now())
                    .await?,
            );
        }
        for webhook in self.webhooks[account_id]
            .iter()
            .filter(|webhook| webhook.events.contains(&event))
        {
            let created_at = self.hub.clock.unique_now();
            let delivery = Delivery {
                id: new_id("msg"),
                webhook_id: webhook.id.clone(),
                event,
                status: DeliveryStatus::Pending,
                attempts: 0,
                response_status: None,
                error: None,
                created_at,
                last_attempt_at: None,
                // A second back: due at once by any node's clock, and still in the order of creation.
                next_attempt_at: Some(created_at.plus(-1)),
            };
            tx.enqueue(&delivery, body(webhook)).await?;
            self.filled = true;
        }
        Ok(())
    }
}

impl Drop for Outbox<'_> {
    fn drop(&mut self) {
        if self.filled {
            self.hub.webhooks.outbox_filled.notify_one();
        }
    }
}
