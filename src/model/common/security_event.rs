//! The entries of an account's security log.

use super::ids::AccountId;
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
    PlanChanged = "plan-changed",
    SessionsEnded = "sessions-ended",
    RecoveryCodesReplaced = "recovery-codes-replaced",
    MemberInvited = "member-invited",
    InvitationWithdrawn = "invitation-withdrawn",
    MemberAdded = "member-added",
    MemberRemoved = "member-removed",
    RoleChanged = "role-changed",
    SecondFactorRequired = "second-factor-required",
    SecondFactorOptional = "second-factor-optional",
    EmailChanged = "email-changed",
    EmailClaimed = "email-claimed",
    PasskeyAdded = "passkey-added",
    PasskeyRemoved = "passkey-removed",
    PasswordRemoved = "password-removed",
    ProviderLinked = "provider-linked",
    ProviderUnlinked = "provider-unlinked",
    MemberLeft = "member-left",
    KeyEdited = "key-edited",
    AccountUpdated = "account-updated",
    AccountDeleted = "account-deleted",
    AdminKeyCreated = "admin-key-created",
    AdminKeyRevoked = "admin-key-revoked",
    KeysImported = "keys-imported",
    PortalLinkCreated = "portal-link-created",
    PortalSessionsEnded = "portal-sessions-ended",
    StreamMadePublic = "stream-made-public",
    WebhookCreated = "webhook-created",
    WebhookRedirected = "webhook-redirected",
    WebhookUpdated = "webhook-updated",
    WebhookSecretRolled = "webhook-secret-rolled",
    WebhookEnabled = "webhook-enabled",
    WebhookPaused = "webhook-paused",
    WebhookDisabled = "webhook-disabled",
    WebhookDeleted = "webhook-deleted",
});

crate::model::named_enum!(ActorKind {
    User = "user",
    Operator = "operator",
    Credential = "credential",
    System = "system",
    Visitor = "visitor",
    Portal = "portal",
});

/// Who acted is copied as it was then, so that an entry still tells after a user has left or an app
/// is deleted.
#[derive(Clone, Debug)]
pub struct SecurityEvent {
    pub id: String,
    /// Empty for what concerns the whole hub.
    pub account_id: AccountId,
    pub kind: EventKind,
    pub detail: String,
    pub actor_kind: ActorKind,
    pub actor_id: Option<String>,
    /// A user's e-mail address, or a credential's name.
    pub actor_name: Option<String>,
    pub actor_role: Option<String>,
    /// `None` for the command line.
    pub address: Option<String>,
    pub created_at: Time,
}

impl SecurityEvent {
    /// For somebody in a portal session, who is not shown the team either.
    pub fn hide_people_from(&mut self, portal_user: &str) {
        let is_own =
            self.actor_kind == ActorKind::Portal && self.actor_id.as_deref() == Some(portal_user);
        if !is_own {
            self.address = None;
            if self.actor_kind != ActorKind::Credential {
                self.actor_name = None;
            }
        }

        // By what is listed, so that a new kind is hidden until somebody has thought about it.
        let subject = self.kind.as_str().split('-').next().unwrap_or_default();
        if !["key", "keys", "app", "webhook", "stream", "plan", "scopes"].contains(&subject) {
            self.detail.clear();
        }
    }
}

/// An event in the operator's feed.
pub struct NumberedEvent {
    pub number: i64,
    pub event: SecurityEvent,
    pub external_id: Option<String>,
}
