//! How the operator sees accounts, keys, apps, members and events. Programs read these fields, so none may be
//! renamed.

use schemars::JsonSchema;
use serde::Serialize;

use crate::model::access::key::{Key, KeyKind, KeyStatus};
use crate::model::access::scope::Scopes;
use crate::model::billing::usage::Activity;
use crate::model::common::ids::{AccountId, KeyId, UserId};
use crate::model::common::json::StoredJson;
use crate::model::common::json::metadata::Metadata;
use crate::model::common::secret::Secret;
use crate::model::common::security_event::{ActorKind, EventKind, NumberedEvent};
use crate::model::common::time::Time;
use crate::model::identity::account::AccountRecord;
use crate::model::identity::membership::{Role, TeamMember};
use crate::model::oauth::app::{AppRecord, CLIENT_CREDENTIALS, DEVICE_CODE};
use crate::service::Hub;
use crate::service::access::keys::Listed;
use crate::service::billing::statements::plan_name;

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Account")]
pub struct AccountView {
    id: AccountId,
    /// What your own systems call it.
    external_id: Option<String>,
    /// Its first owner's, if it has an owner.
    email: Option<String>,
    name: String,
    plan: String,
    /// Those of your scopes that it was granted.
    #[schemars(with = "Vec<String>")]
    pub scopes: Scopes,
    #[schemars(with = "Metadata")]
    metadata: StoredJson,
    disabled: bool,
    created_at: Time,
}

impl AccountView {
    pub fn new(hub: &Hub, found: AccountRecord) -> Self {
        let account = found.account;

        Self {
            plan: plan_name(hub, &account).to_owned(),
            id: account.id,
            external_id: account.external_id,
            email: found.email,
            name: account.name,
            scopes: account.granted_scopes,
            metadata: found.metadata,
            disabled: account.disabled,
            created_at: account.created_at,
        }
    }
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Key")]
pub struct KeyView {
    id: KeyId,
    account: AccountId,
    kind: KeyKind,
    name: String,
    status: KeyStatus,
    last_four: String,
    /// Its text, when it is made or rolled. Only a publishable key can be shown again.
    key: Option<String>,
    /// A restricted key's own.
    #[schemars(with = "Vec<String>")]
    scopes: Scopes,
    allowed_ips: Vec<String>,
    allowed_origins: Vec<String>,
    rate_limit: Option<i64>,
    created_at: Time,
    /// For a rolled key, the end of its overlap.
    expires_at: Option<Time>,
    revoked_at: Option<Time>,
    last_used_at: Option<Time>,
    /// When somebody last tried it although it was dead.
    last_tried_at: Option<Time>,
}

impl KeyView {
    pub fn new(
        Listed {
            key,
            status,
            activity,
        }: Listed,
    ) -> Self {
        let last_four = key.visible_parts().1.to_owned();

        Self {
            id: key.id,
            account: key.account_id,
            kind: key.kind,
            name: key.name,
            status,
            last_four,
            key: key.publishable_text,
            scopes: key.scopes,
            allowed_ips: key.allowed_ips.iter().map(ToString::to_string).collect(),
            allowed_origins: key.allowed_origins,
            rate_limit: key.rate_limit,
            created_at: key.created_at,
            expires_at: key.expires_at.into_iter().chain(key.retires_at).min(),
            revoked_at: key.revoked_at,
            last_used_at: activity.used_at,
            last_tried_at: activity.tried_at,
        }
    }

    /// A key that has just been made, with its text.
    pub fn with_secret(key: Key, secret: &Secret) -> Self {
        let listed = Listed {
            key,
            status: KeyStatus::Active,
            activity: Activity::default(),
        };

        Self {
            key: Some(secret.expose().to_owned()),
            ..Self::new(listed)
        }
    }
}

#[derive(Serialize)]
#[expect(
    clippy::struct_excessive_bools,
    reason = "they are independent settings"
)]
pub struct AppView {
    client_id: String,
    /// `None` if it registered itself.
    account: Option<AccountId>,
    name: String,
    redirect_uris: Vec<String>,
    logout_uris: Vec<String>,
    public: bool,
    rotate_refresh: bool,
    require_par: bool,
    require_dpop: bool,
    /// Whether it authenticates with a key instead of a secret.
    private_key_jwt: bool,
    /// Those beyond the authorization code and the refresh token, which every app has.
    allowed_grants: Vec<&'static str>,
    created_at: Time,
}

impl AppView {
    pub fn new(
        AppRecord {
            app,
            policy,
            registration,
            ..
        }: AppRecord,
    ) -> Self {
        let mut allowed_grants = Vec::new();
        if app.own_grant_id.is_some() {
            allowed_grants.push(CLIENT_CREDENTIALS);
        }
        if app.allow_device {
            allowed_grants.push(DEVICE_CODE);
        }

        Self {
            public: app.is_public(),
            rotate_refresh: app.rotates_refresh(),
            client_id: registration
                .document_url
                .unwrap_or_else(|| app.id.to_string()),
            account: app.account_id,
            name: app.name,
            redirect_uris: app.redirect_uris,
            logout_uris: policy.logout_uris,
            require_par: policy.require_par,
            require_dpop: policy.require_dpop,
            private_key_jwt: policy.keys.is_some(),
            allowed_grants,
            created_at: app.created_at,
        }
    }
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Member")]
pub struct MemberView {
    user: UserId,
    email: String,
    email_confirmed: bool,
    role: Role,
    second_factor: bool,
    joined_at: Time,
}

impl MemberView {
    pub fn new(member: TeamMember) -> Self {
        Self {
            user: member.user_id,
            email: member.email,
            email_confirmed: member.email_confirmed,
            role: member.role,
            second_factor: member.has_second_factor,
            joined_at: member.joined_at,
        }
    }
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Event")]
pub struct EventView {
    id: String,
    /// `null` for what concerns the whole hub.
    account: Option<AccountId>,
    external_id: Option<String>,
    /// Such as `key-rolled`. More kinds may come.
    #[schemars(with = "String")]
    kind: EventKind,
    /// For people to read. Its wording may change.
    detail: String,
    actor: ActorView,
    /// The caller's IP address. `null` for the command line.
    address: Option<String>,
    created_at: Time,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Actor")]
struct ActorView {
    kind: ActorKind,
    id: Option<String>,
    name: Option<String>,
    role: Option<String>,
}

impl EventView {
    pub fn new(
        NumberedEvent {
            event, external_id, ..
        }: NumberedEvent,
    ) -> Self {
        Self {
            id: event.id,
            account: Some(event.account_id).filter(|id| !id.is_empty()),
            external_id,
            kind: event.kind,
            detail: event.detail,
            actor: ActorView {
                kind: event.actor_kind,
                id: event.actor_id,
                name: event.actor_name,
                role: event.actor_role,
            },
            address: event.address,
            created_at: event.created_at,
        }
    }
}
