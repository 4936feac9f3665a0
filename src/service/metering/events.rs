//! The webhook events about meter data. An event carries only what the webhook's creator could
//! read.

use serde::Serialize;
use serde_json::json;

use crate::model::common::ids::StreamId;
use crate::model::common::json;
use crate::model::common::time::Time;
use crate::model::metering::record::Record;
use crate::model::metering::stream::Stream;
use crate::model::webhooks::webhook::EventType;
use crate::service::Hub;
use crate::service::webhooks::outbox::{Detail, Outbox};
use crate::store::metering::StreamHead;
use crate::store::{Result, Transaction};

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

fn render(kind: EventType, timestamp: Time, data: impl Serialize) -> String {
    json::to_string(&Event {
        kind,
        timestamp,
        data,
    })
}

/// Keep the outbox until after the commit: dropping it wakes the dispatcher.
pub async fn announce_stream<'a>(
    hub: &'a Hub,
    tx: &mut Transaction,
    kind: EventType,
    stream: &Stream,
) -> Result<Outbox<'a>> {
    let now = hub.clock.now();
    let body = |detail| match detail {
        Detail::Whole => render(kind, now, stream),
        Detail::IdsOnly => render(kind, now, json!({ "id": stream.id })),
    };

    let mut outbox = Outbox::new(hub);
    outbox.announce(tx, &stream.account_id, kind, body).await?;
    Ok(outbox)
}

/// Queues one event that holds all of these records.
pub async fn announce_records(
    hub: &Hub,
    tx: &mut Transaction,
    outbox: &mut Outbox<'_>,
    kind: EventType,
    head: &StreamHead,
    records: &[&Record],
) -> Result<()> {
    let now = hub.clock.now();
    let stream = head.id;
    let body = |detail| match detail {
        Detail::Whole => render(kind, now, Records { stream, records }),
        Detail::IdsOnly => {
            let records: Vec<_> = records
                .iter()
                .map(|record| json!({ "id": record.id }))
                .collect();
            render(kind, now, Records { stream, records })
        }
    };

    outbox.announce(tx, &head.account_id, kind, body).await
}
