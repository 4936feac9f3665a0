//! Importing spreadsheets, and exporting records as one.

pub mod exporting;
pub mod large;
mod layouts;
mod lookalikes;
mod questions;
mod storing;
mod times;
mod warnings;
mod workbooks;

use jiff::tz::TimeZone;

use crate::support::*;

/// An account that makes a new stream for each file.
struct Importer {
    hub: TestHub,
    account: Account,
    api: Api,
    zone: &'static str,
}

impl Importer {
    async fn in_zone(zone: &'static str) -> Self {
        Self::on(TestHub::start().await, zone).await
    }

    async fn on(hub: TestHub, zone: &'static str) -> Self {
        let account = hub.account("ada").await;
        let api = account.secret.clone();
        Self {
            hub,
            account,
            api,
            zone,
        }
    }

    async fn stream(&self) -> String {
        self.api.stream(json!({ "timezone": self.zone })).await
    }

    async fn send(&self, stream: &str, query: &str, file: impl AsRef<[u8]>) -> Reply {
        let path = format!("/v2/streams/{stream}/import?{query}");
        self.api.post_raw(&path, file.as_ref().to_vec()).await
    }

    /// Each record as its local time and its values.
    async fn stored(&self, stream: &str) -> Vec<String> {
        let zone = TimeZone::get(self.zone).unwrap();
        let line = |record: &Value| {
            let time = Time::parse(record.text("time")).unwrap().timestamp();
            let local = time.to_zoned_datetime(zone.clone());
            format!("{} {}", local.strftime("%F %R%:z"), record["values"])
        };

        let records = self.api.all(&format!("/v2/streams/{stream}/records")).await;
        records.iter().map(line).collect()
    }

    async fn read(&self, query: &str, file: impl AsRef<[u8]>) -> Vec<String> {
        let stream = self.stream().await;
        self.send(&stream, query, file).await.expect(200);
        self.stored(&stream).await
    }

    async fn result(&self, query: &str, file: impl AsRef<[u8]>) -> Value {
        self.send(&self.stream().await, query, file)
            .await
            .expect(200)
    }

    /// The reply, once it is clear that nothing was stored.
    async fn refusal(&self, query: &str, file: impl AsRef<[u8]>) -> Reply {
        let stream = self.stream().await;
        let reply = self.send(&stream, query, file).await;

        assert!((400..500).contains(&reply.status), "{reply:?}");
        assert_eq!(self.stored(&stream).await, [""; 0]);
        reply
    }
}

/// The messages of one kind of warning.
fn warned<'a>(result: &'a Value, code: &str) -> Vec<&'a str> {
    let warnings = result["warnings"].as_array().unwrap().iter();
    let of_kind = warnings.filter(|warning| warning["code"] == code);
    of_kind.map(|warning| warning.text("message")).collect()
}

fn counts(result: &Value) -> [u64; 4] {
    ["created", "replaced", "duplicates", "skipped"].map(|name| result[name].as_u64().unwrap())
}
