//! What a browser carries between two steps of signing in. It is sealed to that browser, so a
//! stranger who only begins makes the hub store nothing.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::model::common::ids::new_id;
use crate::model::common::json;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::{MINUTE, Time};
use crate::service::Hub;
use crate::service::common::throttle::{self, Limit};
use crate::store::Transaction;

const TTL: i64 = 10 * MINUTE;

/// A value that can travel in a ticket.
pub(super) trait Carried: Serialize + DeserializeOwned {
    /// Keeps a ticket of one kind from passing for another.
    const KIND: &str;
}

#[derive(Serialize, Deserialize)]
pub(super) struct Ticket<T> {
    id: String,
    expires_at: i64,
    pub value: T,
}

fn expired() -> Problem {
    problem!(InvalidRequest, "error-ticket")
}

impl<T: Carried> Ticket<T> {
    fn owner(browser_id: &str) -> String {
        format!("{} ticket {browser_id}", T::KIND)
    }

    pub fn seal(hub: &Hub, browser_id: &str, value: T) -> String {
        let ticket = Self {
            id: new_id("ticket"),
            expires_at: hub.clock.now().plus(TTL).0,
            value,
        };
        hub.vault.seal(
            &Self::owner(browser_id),
            json::to_string(&ticket).as_bytes(),
        )
    }

    pub fn open(hub: &Hub, browser_id: &str, sealed: &str) -> Result<Self> {
        let bytes = hub
            .vault
            .open(&Self::owner(browser_id), sealed)
            .map_err(|_| expired())?;
        let ticket: Self = serde_json::from_slice(&bytes).map_err(|_| expired())?;

        if Time(ticket.expires_at) <= hub.clock.now() {
            return Err(expired());
        }
        Ok(ticket)
    }

    /// Refuses if it has been spent before, on any node.
    pub async fn spend(&self, hub: &Hub, tx: &mut Transaction) -> Result<()> {
        let once = Limit::new(hub, &self.id, 1).per(2 * TTL);

        match throttle::spend_in(hub, tx, &[once]).await {
            Err(problem) if !problem.is_outage() => Err(expired()),
            result => result,
        }
    }
}
