//! How the process's file descriptors are divided.

use rustix::process::{Resource, getrlimit};

use crate::config::Config;

/// More than any node has the memory to use.
const MAX_DESCRIPTORS: u64 = 1 << 20;

/// How many sockets of each kind a node keeps open at most.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SocketLimits {
    pub connections: usize,
    /// From one address, not counting its feeds.
    pub connections_per_peer: usize,
    pub feeds: usize,
    pub feeds_per_account: usize,
    /// Of an account's feeds, those with its publishable key or a subscriber token.
    pub feeds_of_viewers: usize,
    pub feeds_per_visitor: usize,
}

impl SocketLimits {
    pub fn of_only_port() -> Self {
        Self::for_descriptors(descriptors())
    }

    /// Of the hub's own port. With a proxy port it has half of the descriptors.
    pub fn of_hub(config: &Config) -> Self {
        match config.proxy_listen {
            Some(_) => Self::for_descriptors(descriptors() / 2),
            None => Self::of_only_port(),
        }
    }

    /// Half of the other half, since each connection may need another to its upstream.
    pub fn of_proxy() -> Self {
        Self::for_descriptors(descriptors() / 4)
    }

    /// Each limit leaves room within the one above it: connections for the database and webhooks,
    /// feeds for ordinary calls, an account for other accounts, and viewers for the account itself.
    fn for_descriptors(descriptors: usize) -> Self {
        let connections = descriptors - (descriptors / 8).min(1024);
        let feeds = (connections - connections / 8).min(100_000);
        let feeds_per_account = (feeds - feeds / 5).min(20_000);
        let feeds_of_viewers = feeds_per_account - (feeds_per_account / 8).min(250);

        Self {
            connections,
            connections_per_peer: (connections / 4).min(1000),
            feeds,
            feeds_per_account,
            feeds_of_viewers,
            feeds_per_visitor: (feeds_of_viewers / 4).min(1000),
        }
    }
}

fn descriptors() -> usize {
    let limit = getrlimit(Resource::Nofile)
        .current
        .unwrap_or(MAX_DESCRIPTORS);
    usize::try_from(limit.min(MAX_DESCRIPTORS)).unwrap_or(usize::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ten_thousand_viewers_fit_from_16384_descriptors_on() {
        assert!(SocketLimits::for_descriptors(16_384).feeds_of_viewers > 10_000);
        assert_eq!(
            SocketLimits::for_descriptors(524_288).feeds_of_viewers,
            19_750
        );
    }
}
