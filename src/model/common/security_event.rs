//! The entries of an account's security log.

use std::net::IpAddr;

use super::time::Time;

crate::model::named_enum!(EventKind {
    AccountCreated = "account-created",
    AccountDisabled = "account-disabled",
    AccountEnabled = "account-enabled",
    ScopesChanged = "scopes-changed",
    SignedIn = "signed-in",
    CodeRefused = "code-refused",
    PasswordChanged = "password-changed",
    PasswordReset = "password-reset",
    EmailConfirmed = "email-confirmed",
    TotpEnabled = "totp-enabled",
    TotpDisabled = "totp-disabled",
    RecoveryCodeUsed = "recovery-code-used",
    KeyCreated = "key-created",
    KeyRolled = "key-rolled",
    KeyRevoked = "key-revoked",
    KeyRestricted = "key-restricted",
    AppCreated = "app-created",
    AppUpdated = "app-updated",
    AppSecretRolled = "app-secret-rolled",
    AppDeleted = "app-deleted",
    ConsentGiven = "consent-given",
    AppDisconnected = "app-disconnected",
    GrantRevoked = "grant-revoked",
    CodeReused = "code-reused",
    RefreshTokenReused = "refresh-token-reused",
});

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

/// Where a change was asked for.
#[derive(Clone, Copy, Debug)]
pub enum Source {
    CommandLine,
    Network(IpAddr),
}
