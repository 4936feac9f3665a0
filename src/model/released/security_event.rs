//! The security log's entries in their released shape, which does not say who acted.

use std::net::IpAddr;

use crate::model::common::security_event;
pub use crate::model::common::security_event::EventKind;
use crate::model::common::time::Time;
use crate::model::identity::actor::Actor;

#[derive(Clone, Debug)]
pub struct SecurityEvent {
    pub id: String,
    pub account_id: String,
    pub kind: EventKind,
    pub detail: String,
    /// `None` for the command line.
    pub address: Option<String>,
    pub created_at: Time,
}

impl From<security_event::SecurityEvent> for SecurityEvent {
    fn from(event: security_event::SecurityEvent) -> Self {
        Self {
            id: event.id,
            account_id: event.account_id,
            kind: event.kind,
            detail: event.detail,
            address: event.address,
            created_at: event.created_at,
        }
    }
}

/// Where a change was asked for.
#[derive(Clone, Copy, Debug)]
pub enum Source {
    CommandLine,
    Network(IpAddr),
}

impl From<Source> for Actor {
    fn from(source: Source) -> Self {
        match source {
            Source::CommandLine => Self::COMMAND_LINE,
            Source::Network(address) => Self::visitor(address),
        }
    }
}
