//! A throwaway hub with one account and a simulated meter.

use std::f64::consts::TAU;
use std::time::Duration;

use serde_json::{Value, json};

use super::{output, serve};
use crate::config::Config;
use crate::model::access::scope::Scope;
use crate::model::common::ids::{AccountId, StreamId, new_id};
use crate::model::common::network::is_loopback_url;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::Secret;
use crate::model::common::time::{DAY, MINUTE, Time};
use crate::model::identity::actor::Actor;
use crate::runtime::fair_semaphore::FairPermit;
use crate::service::Hub;
use crate::service::access::idempotency::Idempotency;
use crate::service::identity::accounts;
use crate::service::metering::{records, streams};

const EMAIL: &str = "demo@example.com";
const HISTORY_DAYS: i64 = 14;

pub async fn run(config: Config) -> Result<()> {
    // Whatever the settings say, it never touches a real database or sends mail.
    let folder = tempfile::tempdir().map_err(Problem::internal)?;
    let mut config = Config {
        data_dir: folder.path().to_owned(),
        sqlite_path: folder.path().join("demo.db"),
        database_url: None,
        master_key: None,
        smtp_url: None,
        meter_api: true,
        ..config
    };
    config.catalog.built_in = Scope::ALL;
    // Sign-up is open, so only where no stranger can reach it.
    config.webhooks_allow_private |=
        config.listen.ip().is_loopback() && is_loopback_url(&config.auth_url);

    let server = serve::start(config).await?;
    let hub = server.hub.clone();

    let password = Secret::from(new_id("demo"));
    let created = accounts::create(&hub, &Actor::COMMAND_LINE, EMAIL, "Demo", &password).await?;
    let meter = Meter::install(&hub, &created.account.id).await?;

    output::write(&format!(
        "\nThis is a demo. The meter is simulated, and everything is deleted when you stop it.\n\n\
         Dashboard        {}/dashboard/streams/{}\n\
         E-mail           {EMAIL}\n\
         Password         {}\n\
         Secret key       {}\n\
         Publishable key  {}\n",
        hub.config.auth_url,
        meter.stream,
        password.expose(),
        created.secret_key.expose(),
        created.publishable_key.expose()
    ))?;

    let draining = hub.draining.clone();
    tokio::spawn(draining.run_until_cancelled_owned(meter.send_every_second(hub)));
    server.run().await
}

/// The simulated meter.
struct Meter {
    account_id: AccountId,
    stream: StreamId,
    /// In kWh.
    register: f64,
    read_at: Time,
}

impl Meter {
    /// Creates its stream, with a history of one reading in ten minutes, and one a second for the
    /// last ten.
    async fn install(hub: &Hub, account_id: &AccountId) -> Result<Self> {
        let history = HISTORY_DAYS * DAY;
        let start = Time::from_seconds(hub.clock.now().seconds() - history);
        let mut meter = Self {
            account_id: account_id.clone(),
            stream: create_stream(hub, account_id).await?,
            register: 12_000.0,
            read_at: start,
        };

        let recent = history - 10 * MINUTE;
        let offsets = (0..recent).step_by(600).chain(recent..history);
        meter
            .send(hub, offsets.map(|seconds| start.plus(seconds)))
            .await?;

        Ok(meter)
    }

    async fn send_every_second(mut self, hub: Hub) {
        loop {
            tokio::time::sleep(Duration::from_secs(1)).await;

            if let Err(problem) = self.send(&hub, [hub.clock.now()]).await {
                tracing::warn!(%problem, "the simulated meter has stopped");
                return;
            }
        }
    }

    /// A household: more in the evening, an appliance that cycles, and a little noise.
    #[expect(clippy::cast_precision_loss, reason = "the readings are made up")]
    fn read(&mut self, time: Time) -> Value {
        const MICROS_PER_HOUR: f64 = 3.6e9;

        let wave = |period: i64| (TAU * (time.seconds() % period) as f64 / period as f64).sin();
        let appliance = if wave(170) > 0.4 { 0.35 } else { 0.0 };
        let power =
            0.9 - 0.5 * wave(DAY) + 0.1 * wave(5 * DAY) + appliance + fastrand::f64() * 0.06;
        let voltage = 231.0 - 1.5 * power + fastrand::f64() * 0.4;

        self.register += power * (time.0 - self.read_at.0) as f64 / MICROS_PER_HOUR;
        self.read_at = time;

        let rounded = |number: f64| (number * 1e4).round() / 1e4;
        json!({
            "time": time,
            "values": {
                "energy": rounded(self.register),
                "power": rounded(power),
                "voltage": rounded(voltage),
            },
        })
    }

    async fn send(&mut self, hub: &Hub, times: impl IntoIterator<Item = Time>) -> Result<()> {
        let readings: Value = times.into_iter().map(|time| self.read(time)).collect();
        let body = readings.to_string().into();

        records::write(
            hub,
            &self.account_id,
            self.stream,
            body,
            FairPermit::default(),
            Idempotency::default(),
        )
        .await?;
        Ok(())
    }
}

async fn create_stream(hub: &Hub, account_id: &AccountId) -> Result<StreamId> {
    let definition = json!({
        "name": "Simulated meter",
        "description": "Simulated data, made up for this demo. No real meter is behind it.",
        "private": false,
        "metadata": { "simulated": true },
        "fields": {
            "energy": { "kind": "counter", "unit": "kWh" },
            "power": { "unit": "kW" },
            "voltage": { "unit": "V" },
        },
    });
    let changes = serde_json::from_str(&definition.to_string()).map_err(Problem::internal)?;

    let reply = streams::create(hub, account_id, changes, &Idempotency::default()).await?;
    let created: Value = serde_json::from_str(&reply.json).map_err(Problem::internal)?;
    streams::parse_id(created["id"].as_str().unwrap_or_default())
}
