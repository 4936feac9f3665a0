//! What requests are counted for.

/// The kind of credential that a counter, or a row of last-seen times, belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OwnerKind {
    /// A secret or restricted key.
    PrivateKey,
    /// Its requests are counted apart, since strangers make them.
    PublishableKey,
    Grant,
}

/// How an account's requests are counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Traffic {
    /// Secret and restricted keys, and access tokens.
    Private,
    /// Subscriber tokens that those minted. They are priced with them, and limited with the next.
    Subscriber,
    /// The publishable key and its subscriber tokens.
    Publishable,
}

/// A number of requests of each [`Traffic`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Requests {
    pub private: i64,
    pub subscriber: i64,
    pub publishable: i64,
}

impl Requests {
    /// Those that strangers can cause. They have a rate and a quota of their own.
    pub fn by_viewers(self) -> i64 {
        self.subscriber + self.publishable
    }
}
