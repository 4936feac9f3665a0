//! Whose share of the hub a piece of work uses.

use std::fmt;
use std::net::IpAddr;
use std::sync::Arc;

use super::ids::{AccountId, UserId};

/// An account is several parties, so that neither strangers, nor an app, nor a leaked key can keep
/// its members from using the dashboard.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Party {
    /// Its secret and restricted keys.
    Keys(AccountId),
    /// The access tokens that apps hold for it.
    Apps(AccountId),
    /// Its publishable key and its subscriber tokens, which strangers hold.
    Viewers(AccountId),
    /// One signed-in person, so that no member can hold up their own removal.
    Person(UserId),
    /// The apps that it registered, at the OAuth endpoints.
    Clients(AccountId),
    /// The sending of its webhooks.
    Webhooks(AccountId),
    /// One of the operator's keys, by its id.
    Operator(Arc<str>),
    /// Somebody who has shown nothing yet.
    Visitor(IpAddr),
}

impl fmt::Display for Party {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, formatter)
    }
}
