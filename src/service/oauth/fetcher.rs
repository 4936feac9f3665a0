//! Fetching what an app publishes about itself. A stranger can cause it, so all of it is bounded.

use std::net::IpAddr;
use std::sync::OnceLock;
use std::time::Duration;

use reqwest::header::{ACCEPT, CACHE_CONTROL};
use reqwest::{Response, StatusCode};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use url::Url;

use crate::model::common::network::{has_public_host, visitor};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::{HOUR, MINUTE};
use crate::model::oauth::client_keys::fetchable;
use crate::runtime::keyed_semaphore::KeyedSemaphore;
use crate::service::Hub;
use crate::service::common::outbound;
use crate::service::common::throttle::{self, Limit};

pub(super) const MAX_BYTES: usize = 16 << 10;
const TIMEOUT: Duration = Duration::from_secs(5);
/// In a throttle's window.
const PER_ADDRESS: i64 = 100;
const AT_ONCE: usize = 64;
const AT_ONCE_PER_ADDRESS: usize = 4;
// For how long a reply is believed, whatever it asks for.
pub(super) const SHORTEST_LIFETIME: i64 = MINUTE;
const DEFAULT_LIFETIME: i64 = 5 * MINUTE;
const LONGEST_LIFETIME: i64 = HOUR;

pub(super) struct Fetcher {
    /// Built at first use: loading the system's certificates would slow every start.
    client: OnceLock<reqwest::Client>,
    places: Semaphore,
    places_by_address: KeyedSemaphore<IpAddr>,
    turns: KeyedSemaphore<String>,
}

pub(super) struct Fetched {
    pub body: Vec<u8>,
    /// Seconds.
    pub lifetime: i64,
}

impl Fetcher {
    pub fn new() -> Self {
        Self {
            client: OnceLock::new(),
            places: Semaphore::new(AT_ONCE),
            places_by_address: KeyedSemaphore::new(AT_ONCE_PER_ADDRESS),
            turns: KeyedSemaphore::new(1),
        }
    }

    fn client(&self, hub: &Hub) -> Result<&reqwest::Client> {
        if let Some(client) = self.client.get() {
            return Ok(client);
        }

        // A stranger picks the hosts, so no connection is kept.
        let client = outbound::client_builder(hub.config.outbound_allow_private)
            .pool_max_idle_per_host(0)
            .timeout(TIMEOUT)
            .user_agent("SmartElektroHub")
            .build()
            .map_err(Problem::internal)?;
        Ok(self.client.get_or_init(|| client))
    }
}

/// All that can be told without a look-up.
pub(super) fn check_address(hub: &Hub, address: &str) -> Result<Url> {
    match fetchable(address) {
        Some(url) if hub.config.outbound_allow_private || has_public_host(&url) => Ok(url),
        _ => Err(not_public(address)),
    }
}

fn not_public(address: &str) -> Problem {
    problem!(InvalidClient, "error-fetch-not-public", url = address)
}

fn busy() -> Problem {
    problem!(RateLimited, "error-busy").retry_after(1)
}

/// Whoever holds it looks again whether a fetch is needed, so that a crowd of requests causes one.
pub(super) async fn turn_for(hub: &Hub, address: &str) -> Result<OwnedSemaphorePermit> {
    let address = address.to_owned();
    let turn = hub.oauth.fetcher.turns.take(&address, 1);

    tokio::time::timeout(TIMEOUT, turn)
        .await
        .map_err(|_| busy())
}

/// `caller` is who caused it.
pub(super) async fn fetch(hub: &Hub, address: &str, caller: IpAddr) -> Result<Fetched> {
    let url = check_address(hub, address)?;
    let fetcher = &hub.oauth.fetcher;

    let caller = visitor(caller);
    let _own_place = fetcher
        .places_by_address
        .try_take(&caller, 1)
        .ok_or_else(busy)?;
    let limit = [Limit::new(hub, &format!("fetch {caller}"), PER_ADDRESS)];
    throttle::check(hub, &limit).await?;
    throttle::spend(hub, &limit).await?;
    let _place = fetcher.places.try_acquire().map_err(|_| busy())?;

    let request = fetcher
        .client(hub)?
        .get(url)
        .header(ACCEPT, "application/json");
    let response = request
        .send()
        .await
        .map_err(|error| failure(address, &error))?;
    read(address, response).await
}

async fn read(address: &str, mut response: Response) -> Result<Fetched> {
    if response.status() != StatusCode::OK {
        return Err(problem!(
            InvalidClient,
            "error-fetch-status",
            url = address,
            status = response.status().as_str()
        ));
    }

    let mut body = Vec::new();
    while let Some(chunk) = response
        .chunk()
        .await
        .map_err(|error| failure(address, &error))?
    {
        if body.len() + chunk.len() > MAX_BYTES {
            return Err(problem!(
                InvalidClient,
                "error-fetch-size",
                url = address,
                max = MAX_BYTES
            ));
        }
        body.extend_from_slice(&chunk);
    }

    let directives = response
        .headers()
        .get(CACHE_CONTROL)
        .and_then(|value| value.to_str().ok());
    Ok(Fetched {
        body,
        lifetime: lifetime(directives.unwrap_or_default()),
    })
}

fn lifetime(cache_control: &str) -> i64 {
    let asked = cache_control.split(',').filter_map(|directive| {
        match directive.trim().to_ascii_lowercase().as_str() {
            "no-store" | "no-cache" => Some(0),
            other => other.strip_prefix("max-age=")?.parse().ok(),
        }
    });

    asked
        .min()
        .unwrap_or(DEFAULT_LIFETIME)
        .clamp(SHORTEST_LIFETIME, LONGEST_LIFETIME)
}

fn failure(address: &str, error: &reqwest::Error) -> Problem {
    if outbound::was_not_public(error) {
        not_public(address)
    } else if error.is_timeout() {
        problem!(InvalidClient, "error-fetch-timeout", url = address)
    } else {
        problem!(InvalidClient, "error-fetch-failed", url = address)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reply_is_believed_for_as_long_as_it_asks_within_bounds() {
        for (header, seconds) in [
            ("", 300),
            ("public, Max-Age=600", 600),
            ("max-age=600, no-store", 60),
            ("max-age=-5", 60),
            ("max-age=31536000", 3600),
            ("max-age=soon", 300),
        ] {
            assert_eq!(lifetime(header), seconds, "{header}");
        }
    }
}
