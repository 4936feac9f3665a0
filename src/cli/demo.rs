//! A throwaway hub with one account and a simulated meter.

use std::f64::consts::TAU;
use std::sync::Arc;
use std::time::Duration;

use serde_json::{Value, json};

use super::{output, serve};
use crate::config::Config;
use crate::model::common::ids::new_id;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::{DAY, MINUTE, Time};
use crate::model::identity::actor::Actor;
use crate::service::Hub;
use crate::service::access::idempotency::Idempotency;
use crate::service::common::fair_semaphore::FairPermit;
use crate::service::identity::accounts;
use crate::service::metering::{records, streams};

const EMAIL: &str = "demo@example.com";
const HISTORY_DAYS: i64 = 14;

pub async fn run(config: Config) -> Result<()> {
    let folder = tempfile::tempdir().map_err(Problem::internal)?;
    // Whatever the settings say, it never touches a real database or sends mail.
    let (data_dir, sqlite_path) = (folder.path().to_owned(), folder.path().join("demo.db"));
    let server = serve::start(Config {
        data_dir,
        sqlite_path,
        postgres_url: None,
        master_key: None,
        mail: None,
        ..config
    })
    .await?;
    let hub = server.hub.clone();

    let password = new_id("demo");
    let created = accounts::create(
        &hub,
        &Actor::COMMAND_LINE,
        EMAIL,
        "Demo",
        &password.as_str().into(),
    )
    .await?;
    let mut meter = Meter::install(&hub, &created.account.id).await?;
    output::write(&format!(
        "\nThis is a demo. The meter is simulated, and everything is deleted when you stop it.\n\n\
         Dashboard        {}/dashboard/streams/{}\nE-mail           {EMAIL}\nPassword         {password}\n\
         Secret key       {}\nPublishable key  {}\n",
        hub.config.auth_url,
        meter.stream,
        created.secret_key.expose(),
        created.publishable_key.expose()
    ))?;
    tokio::spawn(hub.draining.clone().run_until_cancelled_owned(async move {
        loop {
            tokio::time::sleep(Duration::from_secs(1)).await;
            if let Err(problem) = meter.send(&hub, [hub.clock.now()]).await {
                tracing::warn!(%problem, "the simulated meter has stopped");
                return;
            }
        }
    }));
    server.run().await
}

struct Meter {
    account_id: Arc<str>,
    stream: crate::model::common::ids::StreamId,
    register: f64,
    read_at: Time,
}

impl Meter {
    async fn install(hub: &Hub, account_id: &str) -> Result<Self> {
        let definition = json!({
            "name": "Simulated meter",
            "description": "Simulated data, made up for this demo. No real meter is behind it.",
            "metadata": { "simulated": true },
            "fields": { "energy": { "kind": "counter", "unit": "kWh" }, "power": { "unit": "kW" }, "voltage": { "unit": "V" } },
        });
        let changes = serde_json::from_str(&definition.to_string()).map_err(Problem::internal)?;
        let reply = streams::create(hub, account_id, changes, &Idempotency::default()).await?;
        let created: Value = serde_json::from_str(&reply.json).map_err(Problem::internal)?;
        let start = Time::from_seconds(hub.clock.now().seconds() - HISTORY_DAYS * DAY);
        let stream = streams::parse_id(created["id"].as_str().unwrap_or_default())?;
        let mut meter = Self {
            account_id: account_id.into(),
            stream,
            register: 12_000.0,
            read_at: start,
        };
        let coarse = (0..HISTORY_DAYS * DAY - 10 * MINUTE).step_by(600);
        let last_minutes = HISTORY_DAYS * DAY - 10 * MINUTE..HISTORY_DAYS * DAY;
        meter
            .send(
                hub,
                coarse
                    .chain(last_minutes)
                    .map(|seconds| start.plus(seconds)),
            )
            .await?;
        Ok(meter)
    }

    /// A household: more in the evening, an appliance that cycles, and a little noise.
    #[allow(clippy::cast_precision_loss, reason = "the readings are made up")]
    fn read(&mut self, time: Time) -> Value {
        let wave = |period: i64| (TAU * (time.seconds() % period) as f64 / period as f64).sin();
        let power = 0.9 - 0.5 * wave(DAY)
            + 0.1 * wave(5 * DAY)
            + if wave(170) > 0.4 { 0.35 } else { 0.0 }
            + fastrand::f64() * 0.06;
        self.register += power * (time.0 - self.read_at.0) as f64 / 3.6e9;
        self.read_at = time;
        let rounded = |number: f64| (number * 1e4).round() / 1e4;
        let voltage = 231.0 - 1.5 * power + fastrand::f64() * 0.4;
        json!({ "time": time, "values": { "energy": rounded(self.register), "power": rounded(power), "voltage": rounded(voltage) } })
    }

    async fn send(&mut self, hub: &Hub, times: impl IntoIterator<Item = Time>) -> Result<()> {
        let body = times
            .into_iter()
            .map(|time| self.read(time))
            .collect::<Value>()
            .to_string();
        records::write(
            hub,
            &self.account_id,
            self.stream,
            body.into(),
            FairPermit::default(),
            Idempotency::default(),
        )
        .await
        .map(drop)
    }
}
