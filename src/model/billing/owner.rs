//! What requests are counted for.

/// The kind of credential that a counter, or a row of last-seen times, belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OwnerKind {
    /// A secret or restricted key.
    PrivateKey,
    /// Its requests are counted apart, since strangers make them.
    PublishableKey,
    Grant,
}
