//! Registering and managing OAuth apps.

use super::{fetcher, holders};
use crate::model::access::revocation::Subject;
use crate::model::common::ids::{AccountId, AppId};
use crate::model::common::names::check_name;
use crate::model::common::problem::{Code, Problem, Result};
use crate::model::common::secret::{CLIENT_SECRET, Secret};
use crate::model::common::security_event::EventKind;
use crate::model::identity::actor::Actor;
use crate::model::oauth::app::{App, AppPolicy, AppRecord, ClientType, MAX_APPS, OldSecret};
use crate::model::oauth::client_id::app_id;
use crate::model::oauth::client_keys::ClientKeys;
use crate::model::oauth::grant::Grant;
use crate::model::oauth::redirect::{self, MAX_REDIRECT_URIS};
use crate::service::Hub;
use crate::service::access::revocation;
use crate::service::common::security_log;
use crate::store::Transaction;

/// What an app's owner can set and change.
#[derive(Clone, Debug, Default)]
pub struct AppSettings {
    pub name: String,
    pub redirect_uris: Vec<String>,
    pub rotate_refresh: bool,
    pub allow_client_credentials: bool,
    pub allow_device: bool,
}

impl AppSettings {
    pub fn of(app: &App) -> Self {
        Self {
            name: app.name.clone(),
            redirect_uris: app.redirect_uris.clone(),
            rotate_refresh: app.rotate_refresh,
            allow_client_credentials: app.own_grant_id.is_some(),
            allow_device: app.allow_device,
        }
    }

    fn check(&self, client_type: ClientType) -> Result<()> {
        check_name("name", &self.name)?;

        if self.redirect_uris.len() > MAX_REDIRECT_URIS {
            return Err(invalid!(
                "redirect_uri",
                "error-too-many",
                max = MAX_REDIRECT_URIS
            ));
        }
        if self.redirect_uris.is_empty() && !self.allow_client_credentials && !self.allow_device {
            return Err(invalid!("redirect_uri", "error-redirect-none"));
        }
        if client_type == ClientType::Public && self.allow_client_credentials {
            return Err(invalid!("allow_grant", "error-public-client-credentials"));
        }

        for uri in &self.redirect_uris {
            redirect::check_registration(client_type, uri)?;
        }

        Ok(())
    }

    /// All but `allow_client_credentials`, which is a grant of its own.
    fn apply(&self, app: &mut App) {
        self.name.trim().clone_into(&mut app.name);
        app.redirect_uris.clone_from(&self.redirect_uris);
        app.rotate_refresh = self.rotate_refresh;
        app.allow_device = self.allow_device;
    }
}

fn check_policy(hub: &Hub, policy: &AppPolicy, client_type: ClientType) -> Result<()> {
    if policy.logout_uris.len() > MAX_REDIRECT_URIS {
        return Err(invalid!(
            "logout_uri",
            "error-too-many",
            max = MAX_REDIRECT_URIS
        ));
    }
    for uri in &policy.logout_uris {
        redirect::check_registration(client_type, uri)
            .map_err(|problem| problem.at("logout_uri"))?;
    }

    if policy.keys.is_some() && client_type == ClientType::Public {
        return Err(invalid!("jwks", "error-jwks-public-app"));
    }
    if let Some(ClientKeys::At(address)) = &policy.keys {
        fetcher::check_address(hub, address)
            .map_err(|problem| problem.recoded(Code::InvalidRequest).at("jwks"))?;
    }

    Ok(())
}

pub struct Registered {
    pub app: App,
    /// A public app has none, and nor has one with keys.
    pub secret: Option<Secret>,
}

pub async fn create(
    hub: &Hub,
    actor: &Actor,
    account_id: &AccountId,
    settings: &AppSettings,
    policy: AppPolicy,
    client_type: ClientType,
) -> Result<Registered> {
    settings.check(client_type)?;
    check_policy(hub, &policy, client_type)?;

    let mut app = App {
        id: AppId::generate(),
        account_id: Some(account_id.clone()),
        made_by_operator: actor.is_operator(),
        created_at: hub.clock.unique_now(),
        ..App::default()
    };
    settings.apply(&mut app);
    let secret = first_secret(&mut app, &policy, client_type);

    let (mut tx, _) = hub.begin_as(actor, account_id).await?;
    if tx.apps(account_id).await?.len() >= MAX_APPS {
        return Err(problem!(InvalidRequest, "error-limit-apps", max = MAX_APPS));
    }

    tx.add(&app).await?;
    if settings.allow_client_credentials {
        start_own_grant(hub, &mut tx, &mut app).await?;
    }

    let stored = AppRecord {
        app,
        policy,
        ..AppRecord::default()
    };
    holders::save_app(&mut tx, actor, &[], &stored).await?;
    record(hub, &mut tx, actor, &stored.app, EventKind::AppCreated).await?;
    tx.commit().await?;

    Ok(Registered {
        app: stored.app,
        secret,
    })
}

/// With no `policy`, the app keeps its own.
pub async fn update(
    hub: &Hub,
    actor: &Actor,
    account_id: &AccountId,
    id: &AppId,
    settings: &AppSettings,
    policy: Option<AppPolicy>,
) -> Result<()> {
    let (mut tx, _) = hub.begin_as(actor, account_id).await?;
    let mut stored = tx.app(account_id, id).await?.ok_or_else(no_such_app)?;
    let before = stored.entrances();
    let policy = policy.unwrap_or_else(|| stored.policy.clone());
    let app = &mut stored.app;

    settings.check(app.client_type())?;
    check_policy(hub, &policy, app.client_type())?;

    // The operator vouched only for the addresses that it registered.
    let adds = |new: &[String], old: &[String]| new.iter().any(|uri| !old.contains(uri));
    if adds(&settings.redirect_uris, &app.redirect_uris)
        || adds(&policy.logout_uris, &stored.policy.logout_uris)
    {
        app.made_by_operator = false;
    }
    settings.apply(app);

    if !settings.allow_client_credentials {
        end_own_grant(&mut tx, app).await?;
    } else if app.own_grant_id.is_none() {
        start_own_grant(hub, &mut tx, app).await?;
    }

    // Whatever can no longer authenticate loses the tokens that it obtained by itself.
    let ends_a_credential = match (&stored.policy.keys, &policy.keys) {
        (None, None) => false,
        (Some(earlier), Some(keys)) => !keys.include(earlier),
        (None, Some(_)) | (Some(_), None) => true,
    };
    if ends_a_credential {
        withdraw_secret(app);
        stored.old_secret = OldSecret::default();
        restart_own_grant(hub, &mut tx, app).await?;
    }

    stored.policy = policy;
    holders::save_app(&mut tx, actor, &before, &stored).await?;
    record(hub, &mut tx, actor, &stored.app, EventKind::AppUpdated).await?;
    revocation::commit(tx, &[Subject::App(id)]).await
}

/// Also ends every grant that any account gave it.
pub async fn delete(hub: &Hub, actor: &Actor, account_id: &AccountId, id: &AppId) -> Result<()> {
    let (mut tx, _) = hub.begin_as(actor, account_id).await?;
    let Some(AppRecord { app, .. }) = tx.app(account_id, id).await? else {
        drop(tx);
        revocation::outwait_caches().await;
        return Err(no_such_app());
    };

    tx.delete_app(Some(account_id), id).await?;
    record(hub, &mut tx, actor, &app, EventKind::AppDeleted).await?;
    revocation::commit(tx, &[Subject::App(id)]).await?;

    hub.data_discarded.notify_one();
    Ok(())
}

pub async fn get(hub: &Hub, account_id: &AccountId, id: &AppId) -> Result<AppRecord> {
    hub.store
        .read()
        .app(account_id, id)
        .await?
        .ok_or_else(no_such_app)
}

/// Whoever owns it.
pub async fn get_any(hub: &Hub, client_id: &str) -> Result<AppRecord> {
    hub.store
        .read()
        .any_app(&app_id(client_id))
        .await?
        .ok_or_else(no_such_app)
}

/// Newest first.
pub async fn list(hub: &Hub, account_id: &AccountId) -> Result<Vec<AppRecord>> {
    Ok(hub.store.read().apps(account_id).await?)
}

pub(super) fn first_secret(
    app: &mut App,
    policy: &AppPolicy,
    client_type: ClientType,
) -> Option<Secret> {
    match (client_type, &policy.keys) {
        (ClientType::Public, _) => None,
        (ClientType::Confidential, None) => Some(give_secret(app)),
        (ClientType::Confidential, Some(_)) => {
            withdraw_secret(app);
            None
        }
    }
}

/// The app stays confidential, but nobody knows its secret.
fn withdraw_secret(app: &mut App) {
    give_secret(app);
    app.secret_last_four.clear();
}

pub(super) fn give_secret(app: &mut App) -> Secret {
    let secret = Secret::generate(CLIENT_SECRET);
    app.secret_hash = Some(secret.hash());
    app.secret_last_four = secret.last_four();

    secret
}

/// Lets the app get `client_credentials` tokens. The caller saves the app.
async fn start_own_grant(hub: &Hub, tx: &mut Transaction, app: &mut App) -> Result<()> {
    let owner = app
        .account_id
        .as_ref()
        .ok_or_else(|| Problem::internal("an app with no owner cannot act for one"))?;
    let grant = Grant::apps_own(app, owner, hub.clock.now());
    tx.add(&grant).await?;
    app.own_grant_id = Some(grant.id);

    Ok(())
}

/// Ends the `client_credentials` tokens given so far. The caller saves the app.
async fn end_own_grant(tx: &mut Transaction, app: &mut App) -> Result<()> {
    if let Some(id) = app.own_grant_id.take() {
        tx.delete_grant(&id).await?;
    }

    Ok(())
}

/// Ends them, and lets the app get new ones if it could. The caller saves the app.
pub(super) async fn restart_own_grant(
    hub: &Hub,
    tx: &mut Transaction,
    app: &mut App,
) -> Result<()> {
    if app.own_grant_id.is_some() {
        end_own_grant(tx, app).await?;
        start_own_grant(hub, tx, app).await?;
    }

    Ok(())
}

pub(super) async fn record(
    hub: &Hub,
    tx: &mut Transaction,
    actor: &Actor,
    app: &App,
    kind: EventKind,
) -> Result<()> {
    let account_id = app.account_id.clone().unwrap_or_default();
    security_log::record(hub, tx, actor, &account_id, kind, &app.name).await
}

pub(super) fn no_such_app() -> Problem {
    problem!(NotFound, "error-no-app")
}
