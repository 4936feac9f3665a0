//! Registering and managing OAuth apps.

use crate::model::access::revocation::Subject;
use crate::model::access::scope::Scopes;
use crate::model::common::ids::new_id;
use crate::model::common::names::check_name;
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::{CLIENT_SECRET, Secret};
use crate::model::common::security_event::{EventKind, Source};
use crate::model::oauth::app::{App, MAX_APPS};
use crate::model::oauth::grant::Grant;
use crate::model::oauth::redirect;
use crate::service::Hub;
use crate::service::access::revocation;
use crate::service::common::reveals::Slot;
use crate::service::common::security_log;
use crate::store::Transaction;

const MAX_REDIRECT_URIS: usize = 20;

#[derive(Clone, Debug, Default)]
pub struct AppSettings {
    pub name: String,
    pub redirect_uris: Vec<String>,
    pub rotate_refresh: bool,
    pub allow_client_credentials: bool,
    pub allow_device: bool,
}

impl AppSettings {
    fn check(&self, public: bool) -> Result<()> {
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
        if public && self.allow_client_credentials {
            return Err(invalid!("allow_grant", "error-public-client-credentials"));
        }
        self.redirect_uris
            .iter()
            .try_for_each(|uri| redirect::check_registration(uri))
    }

    fn apply(&self, app: &mut App) {
        self.name.trim().clone_into(&mut app.name);
        app.redirect_uris.clone_from(&self.redirect_uris);
        app.rotate_refresh = self.rotate_refresh;
        app.allow_device = self.allow_device;
    }
}

fn no_such_app() -> Problem {
    problem!(NotFound, "error-no-app")
}

fn give_secret(app: &mut App) -> Secret {
    let secret = Secret::generate(CLIENT_SECRET);
    app.secret_hash = Some(secret.hash());
    app.secret_last_four = secret.last_four();
    secret
}

/// Ends the `client_credentials` tokens given so far, and saves the app with a fresh grant for new ones if `allowed`.
async fn renew_own_grant(
    hub: &Hub,
    tx: &mut Transaction,
    app: &mut App,
    allowed: bool,
) -> Result<()> {
    if let Some(old) = app.own_grant_id.take() {
        tx.delete_grant(&old).await?;
    }
    if allowed {
        let grant = Grant::new(
            &app.id,
            &app.account_id,
            Scopes::default(),
            hub.clock.now(),
            None,
        );
        tx.add(&grant).await?;
        app.own_grant_id = Some(grant.id);
    }
    Ok(tx.save(app).await?)
}

pub async fn create(
    hub: &Hub,
    source: Source,
    account_id: &str,
    settings: &AppSettings,
    public: bool,
) -> Result<(App, Option<Secret>)> {
    settings.check(public)?;
    let mut app = App {
        id: new_id("app"),
        account_id: account_id.to_owned(),
        created_at: hub.clock.unique_now(),
        ..App::default()
    };
    app.made_by_operator = matches!(source, Source::CommandLine);
    settings.apply(&mut app);
    let secret = (!public).then(|| give_secret(&mut app));
    let (mut tx, _) = hub.begin_for(account_id).await?;
    if tx.apps(account_id).await?.len() >= MAX_APPS {
        return Err(problem!(InvalidRequest, "error-limit-apps", max = MAX_APPS));
    }
    tx.add(&app).await?;
    renew_own_grant(hub, &mut tx, &mut app, settings.allow_client_credentials).await?;
    security_log::record(
        hub,
        &mut tx,
        source,
        account_id,
        EventKind::AppCreated,
        &app.name,
    )
    .await?;
    tx.commit().await?;
    Ok((app, secret))
}

pub async fn update(
    hub: &Hub,
    source: Source,
    account_id: &str,
    id: &str,
    settings: &AppSettings,
) -> Result<()> {
    let (mut tx, _) = hub.begin_for(account_id).await?;
    let mut app = tx.app(account_id, id).await?.ok_or_else(no_such_app)?;
    settings.check(app.is_public())?;
    // The operator vouched only for the addresses that it registered.
    app.made_by_operator &= settings
        .redirect_uris
        .iter()
        .all(|uri| app.redirect_uris.contains(uri));
    settings.apply(&mut app);
    if app.own_grant_id.is_some() == settings.allow_client_credentials {
        tx.save(&app).await?;
    } else {
        renew_own_grant(hub, &mut tx, &mut app, settings.allow_client_credentials).await?;
    }
    security_log::record(
        hub,
        &mut tx,
        source,
        account_id,
        EventKind::AppUpdated,
        &app.name,
    )
    .await?;
    revocation::commit(tx, &[Subject::App(id)]).await
}

/// `version` is [`App::secret_version`] as the person saw it, so that sending the form twice rolls once.
pub async fn roll_secret(
    hub: &Hub,
    source: Source,
    account_id: &str,
    id: &str,
    version: &str,
    reveal: Slot<'_>,
) -> Result<()> {
    let (mut tx, _) = hub.begin_for(account_id).await?;
    let mut app = tx
        .app(account_id, id)
        .await?
        .filter(|app| !app.is_public())
        .ok_or_else(no_such_app)?;
    if app.secret_version() != version {
        revocation::commit(tx, &[Subject::App(id)]).await?;
        return Err(problem!(Conflict, "error-already-rolled"));
    }
    reveal
        .keep_within(hub, &mut tx, &give_secret(&mut app))
        .await?;
    let allowed = app.own_grant_id.is_some();
    renew_own_grant(hub, &mut tx, &mut app, allowed).await?;
    security_log::record(
        hub,
        &mut tx,
        source,
        account_id,
        EventKind::AppSecretRolled,
        &app.name,
    )
    .await?;
    revocation::commit(tx, &[Subject::App(id)]).await
}

pub async fn delete(hub: &Hub, source: Source, account_id: &str, id: &str) -> Result<()> {
    let (mut tx, _) = hub.begin_for(account_id).await?;
    let Some(app) = tx.app(account_id, id).await? else {
        drop(tx);
        revocation::outwait_caches().await;
        return Err(no_such_app());
    };
    tx.delete_app(account_id, id).await?;
    security_log::record(
        hub,
        &mut tx,
        source,
        account_id,
        EventKind::AppDeleted,
        &app.name,
    )
    .await?;
    revocation::commit(tx, &[Subject::App(id)]).await
}

pub async fn get(hub: &Hub, account_id: &str, id: &str) -> Result<App> {
    hub.store
        .read()
        .app(account_id, id)
        .await?
        .ok_or_else(no_such_app)
}

pub async fn list(hub: &Hub, account_id: &str) -> Result<Vec<App>> {
    Ok(hub.store.read().apps(account_id).await?)
}
