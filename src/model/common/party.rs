//! Whose share of the hub a piece of work uses.

use std::fmt;
use std::net::IpAddr;
use std::sync::Arc;

/// An account is several parties, so that neither strangers, nor an app, nor a leaked key can keep
/// its members from using the dashboard. A variant holds the account's id unless it says otherwise.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Party {
    /// Its secret and restricted keys.
    Keys(Arc<str>),
    /// The access tokens that apps hold for it.
    Apps(Arc<str>),
    /// Its publishable key and its subscriber tokens, which strangers hold.
    Viewers(Arc<str>),
    /// One signed-in person, by user id, so that no member can hold up their own removal.
    Person(Arc<str>),
    /// The apps that it registered, at the OAuth endpoints.
    Clients(Arc<str>),
    /// The sending of its webhooks.
    Webhooks(Arc<str>),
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
