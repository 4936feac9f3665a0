//! The dashboard's pages of one stream.

mod consumption;
mod downloads;
mod readings;
mod settings;
mod upload;

use crate::support::*;

/// Somebody who is signed in and has a stream with one counter, `n`.
struct Owner {
    hub: TestHub,
    account: Account,
    api: Api,
    browser: Browser,
    stream: String,
    page: String,
}

impl Owner {
    async fn start() -> Self {
        let hub = TestHub::start().await;
        let account = hub.account("ada").await;
        let api = account.secret.clone();
        let fields = json!({ "n": { "kind": "counter", "unit": "kWh" } });
        let stream = api
            .stream(json!({ "name": "Flat", "timezone": "Europe/Berlin", "fields": fields }))
            .await;

        Self {
            browser: hub.signed_in(&account).await,
            page: format!("/dashboard/streams/{stream}"),
            hub,
            account,
            api,
            stream,
        }
    }

    async fn in_russian(self) -> Self {
        self.browser.get("/language?to=ru").await.expect(303);
        self
    }

    /// Readings of `n` at local midnight in winter.
    async fn write(&self, readings: &[(&str, f64)]) {
        let record = |(day, n): &(&str, f64)| json!({ "time": format!("{day}T00:00:00+01:00"), "values": { "n": n } });
        self.api
            .write(&self.stream, readings.iter().map(record).collect())
            .await
            .expect(201);
    }

    async fn records(&self) -> Vec<Value> {
        self.api
            .all(&format!("/v2/streams/{}/records", self.stream))
            .await
    }

    async fn settings(&self) -> Value {
        self.api
            .get(&format!("/v2/streams/{}", self.stream))
            .await
            .expect(200)
    }

    async fn open(&self, rest: &str) -> Reply {
        self.browser.get(&format!("{}{rest}", self.page)).await
    }
}
