//! What a restricted key may do, as it is asked for when the key is made or edited.

use ipnet::IpNet;

use crate::model::access::key::{Key, KeyLimit, MAX_RATE_LIMIT};
use crate::model::access::scope::Scopes;
use crate::model::common::names::{check_name, check_range};
use crate::model::common::network::parse_network;
use crate::model::common::problem::Result;
use crate::model::common::time::{DAY, Time};
use crate::model::identity::account::Account;
use crate::model::identity::actor::Actor;
use crate::service::Hub;

const MAX_LIST_ENTRIES: usize = 100;
const MAX_LIFETIME: i64 = 100 * 365 * DAY;

/// The one shape in which pages, commands and the operator's API ask. What is `None` stays as it is.
#[derive(Default)]
pub struct KeySettings {
    pub name: Option<String>,
    /// Each entry may hold several, separated by spaces.
    pub scopes: Option<Vec<String>>,
    pub expiry: Option<Expiry>,
    /// Addresses or CIDRs. With none, all are allowed.
    pub allowed_ips: Option<Vec<String>>,
    pub rate_limit: Option<RateLimit>,
}

#[derive(Clone, Copy)]
pub enum Expiry {
    Never,
    /// Seconds from now.
    In(i64),
    At(Time),
}

#[derive(Clone, Copy)]
pub enum RateLimit {
    /// The hub's `RATE_LIMIT`.
    Default,
    PerSecond(i64),
}

impl KeySettings {
    /// Checks them and sets them on a key of this account.
    pub(super) fn apply(
        &self,
        hub: &Hub,
        actor: &Actor,
        account: &Account,
        key: &mut Key,
    ) -> Result<()> {
        if let Some(name) = &self.name {
            check_name("name", name)?;
            name.trim().clone_into(&mut key.name);
        }

        if let Some(scopes) = &self.scopes {
            let catalog = &hub.config.catalog;
            let asked = catalog.resolve(scopes.iter().flat_map(|names| names.split(' ')))?;
            if let Some(scope) = asked.first_outside(&catalog.held(&account.granted_scopes)) {
                return Err(invalid!("scope", "error-scope-not-held", scope = scope));
            }

            // A form cannot show the scopes that are switched off, so sending it back unchanged must not drop them.
            let shown: Scopes = key
                .scopes
                .iter()
                .filter(|scope| catalog.knows(scope))
                .collect();
            if asked.first_outside(&shown).is_some() || shown.first_outside(&asked).is_some() {
                key.scopes = asked;
            }
        }

        let before = key.clone();
        let mut named = Vec::new();
        if let Some(entries) = &self.allowed_ips {
            key.allowed_ips = parse_networks(entries)?;
            named.push((KeyLimit::Addresses, "allow_ip"));
        }
        if let Some(expiry) = self.expiry {
            key.expires_at = expiry.checked(hub.clock.now())?;
            named.push((KeyLimit::Expiry, "expires_in"));
        }
        if let Some(rate_limit) = self.rate_limit {
            key.rate_limit = rate_limit.checked(hub, actor, key)?;
            named.push((KeyLimit::Rate, "rate_limit"));
        }

        for (limit, field) in named {
            if actor.is_operator() {
                key.operator_limits.retain(|other| *other != limit);
                if key.has(limit) {
                    key.operator_limits.push(limit);
                }
            } else if key.operator_limits.contains(&limit)
                && !key.is_within(&before, limit, hub.config.rate_limit)
            {
                return Err(invalid!(field, "error-operator-limit"));
            }
        }

        Ok(())
    }
}

impl Expiry {
    fn checked(self, now: Time) -> Result<Option<Time>> {
        match self {
            Self::Never => Ok(None),
            Self::In(seconds) => {
                check_range("expires_in", seconds, 1, MAX_LIFETIME)?;
                Ok(Some(now.plus(seconds)))
            }
            Self::At(time) if time <= now => Err(invalid!("expires_at", "error-time-past")),
            Self::At(time) => Ok(Some(time)),
        }
    }
}

impl From<Option<i64>> for RateLimit {
    fn from(rate: Option<i64>) -> Self {
        rate.map_or(Self::Default, Self::PerSecond)
    }
}

impl RateLimit {
    fn checked(self, hub: &Hub, actor: &Actor, key: &Key) -> Result<Option<i64>> {
        let Self::PerSecond(rate) = self else {
            return Ok(None);
        };

        // Only the operator may go above the hub's own limit, but a member may keep what they gave.
        let highest = if actor.is_operator() {
            MAX_RATE_LIMIT
        } else {
            hub.config.rate_limit.max(key.rate_limit.unwrap_or(0))
        };
        check_range("rate_limit", rate, 1, highest).map(Some)
    }
}

pub(super) fn parse_networks(entries: &[String]) -> Result<Vec<IpNet>> {
    parse_list("allow_ip", entries, |entry| {
        parse_network(entry).ok_or_else(|| problem!(InvalidRequest, "error-network", value = entry))
    })
}

/// Parses an allow-list that came in the field `param`.
pub(super) fn parse_list<T>(
    param: &str,
    entries: &[String],
    parse: impl Fn(&str) -> Result<T>,
) -> Result<Vec<T>> {
    if entries.len() > MAX_LIST_ENTRIES {
        return Err(invalid!(param, "error-too-many", max = MAX_LIST_ENTRIES));
    }

    let parsed: Result<Vec<T>> = entries.iter().map(|entry| parse(entry)).collect();
    parsed.map_err(|problem| problem.at(param))
}
