//! Settings → OAuth apps, and Settings → Connected apps.

use crate::http::edge::Routes;
use crate::http::pages::form::{Checkbox, Choices, Form, Text};
use crate::http::pages::member::{AtLeast, Developer, Member, Viewer};
use crate::http::pages::page::{Confirm, Page, done, rolled};
use crate::http::pages::paths;
use crate::model::common::ids::AppId;
use crate::model::common::problem::{Code, Result};
use crate::model::oauth::app::{
    App, AppPolicy, AppRecord, CLIENT_CREDENTIALS, ClientType, DEVICE_CODE,
};
use crate::model::oauth::client_keys::ClientKeys;
use crate::service::oauth::client_secrets::{self, Roll};
use crate::service::oauth::consents::{self, ConnectedApp};
use crate::service::oauth::holders;
use crate::service::oauth::registration::{self, AppSettings, Registered};
use askama::Template;
use axum::extract::Path;
use axum::response::Response;
use axum::routing::{get, post};
use serde::Deserialize;

pub fn routes() -> Routes {
    Routes::pages(
        paths::APPS,
        [
            ("", get(list)),
            ("/new", get(new_form).post(create)),
            ("/{id}", get(edit_form).post(update)),
            ("/{id}/roll", get(roll_form).post(roll)),
            ("/{id}/delete", get(delete_form).post(delete)),
            ("/{id}/end-overlap", post(end_overlap)),
            ("/{id}/keep-uri", post(keep_redirect_uri)),
        ],
    )
    .merge(connected_routes())
}

fn connected_routes() -> Routes {
    Routes::pages(
        paths::CONNECTED_APPS,
        [("", get(connected)), ("/{id}/disconnect", post(disconnect))],
    )
}

#[derive(Template)]
#[template(path = "apps.html")]
struct Apps<'a> {
    page: &'a Page,
    apps: Vec<AppRecord>,
}

#[derive(Template)]
#[template(path = "app.html")]
struct AppPage<'a> {
    page: &'a Page,
    /// `None` while registering.
    stored: Option<AppRecord>,
    settings: AppSettings,
    policy: AppPolicy,
    /// As they were typed, which may not parse.
    keys: String,
    /// The state of that box while registering.
    is_public: bool,
    new_secret: Option<String>,
}

#[derive(Template)]
#[template(path = "roll_secret.html")]
struct RollPage<'a> {
    page: &'a Page,
    app: App,
}

#[derive(Template)]
#[template(path = "connected_apps.html")]
struct Connected<'a> {
    page: &'a Page,
    apps: Vec<ConnectedApp>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct AppForm {
    name: Text,
    redirect_uri: Text,
    /// Only a new app's form has it.
    public: Checkbox,
    rotate_refresh: Checkbox,
    allow_grant: Choices,
    logout_uri: Text,
    require_par: Checkbox,
    require_dpop: Checkbox,
    jwks: Text,
}

impl AppForm {
    fn settings(&self) -> AppSettings {
        AppSettings {
            name: self.name.to_string(),
            // Not split at commas, which a URI may hold.
            redirect_uris: self.redirect_uri.entries(&[]),
            rotate_refresh: self.rotate_refresh.is_checked,
            allow_client_credentials: self.allow_grant.includes(CLIENT_CREDENTIALS),
            allow_device: self.allow_grant.includes(DEVICE_CODE),
        }
    }

    fn policy(&self) -> Result<AppPolicy> {
        let keys = self.jwks.filled().map(ClientKeys::parse).transpose()?;
        Ok(AppPolicy {
            keys,
            ..self.policy_without_keys()
        })
    }

    fn policy_without_keys(&self) -> AppPolicy {
        AppPolicy {
            logout_uris: self.logout_uri.entries(&[]),
            require_par: self.require_par.is_checked,
            require_dpop: self.require_dpop.is_checked,
            keys: None,
        }
    }

    fn client_type(&self) -> ClientType {
        if self.public.is_checked {
            ClientType::Public
        } else {
            ClientType::Confidential
        }
    }

    /// The page with what was typed. `stored` is `None` while registering.
    fn show(&self, page: &Page, stored: Option<AppRecord>) -> Result<Response> {
        page.show(&AppPage {
            page,
            stored,
            settings: self.settings(),
            policy: self.policy_without_keys(),
            keys: self.jwks.to_string(),
            is_public: self.public.is_checked,
            new_secret: None,
        })
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct RollForm {
    version: Text,
    overlap: Text,
}

fn page_of(id: &AppId) -> String {
    format!("{}/{id}", paths::APPS)
}

async fn find(member: &Member, id: &AppId) -> Result<AppRecord> {
    registration::get(&member.hub, member.account_id(), id).await
}

async fn list(member: AtLeast<Developer>) -> Result<Response> {
    let apps = registration::list(&member.hub, member.account_id()).await?;

    let page = &member.page();
    page.show(&Apps { page, apps })
}

async fn new_form(member: AtLeast<Developer>) -> Result<Response> {
    AppForm::default().show(&member.page(), None)
}

async fn create(member: AtLeast<Developer>, Form(form): Form<AppForm>) -> Result<Response> {
    let hub = &member.hub;
    let settings = form.settings();

    let created = async {
        registration::create(
            hub,
            &member.actor(),
            member.account_id(),
            &settings,
            form.policy()?,
            form.client_type(),
        )
        .await
    };
    let Registered { app, secret } = match created.await {
        Ok(registered) => registered,
        Err(problem) => return form.show(&member.page_with(problem)?, None),
    };

    if let Some(secret) = secret {
        member.slot(&app.id).keep(hub, &secret).await?;
    }
    Ok(done(&page_of(&app.id), "saved"))
}

async fn edit_form(member: AtLeast<Developer>, Path(id): Path<AppId>) -> Result<Response> {
    let stored = find(&member, &id).await?;
    let new_secret = member.take_secret(&id).await?;

    let page = &member.page();
    page.show(&AppPage {
        page,
        settings: AppSettings::of(&stored.app),
        policy: stored.policy.clone(),
        keys: stored
            .policy
            .keys
            .as_ref()
            .map(ClientKeys::to_text)
            .unwrap_or_default(),
        is_public: stored.app.is_public(),
        stored: Some(stored),
        new_secret,
    })
}

async fn update(
    member: AtLeast<Developer>,
    Path(id): Path<AppId>,
    Form(form): Form<AppForm>,
) -> Result<Response> {
    let actor = member.actor();
    let settings = form.settings();

    let updated = async {
        let policy = Some(form.policy()?);
        registration::update(
            &member.hub,
            &actor,
            member.account_id(),
            &id,
            &settings,
            policy,
        )
        .await
    };

    match updated.await {
        Ok(()) => Ok(done(&page_of(&id), "saved")),
        Err(problem) => {
            let page = member.page_with(problem)?;
            form.show(&page, Some(find(&member, &id).await?))
        }
    }
}

async fn roll_form(member: AtLeast<Developer>, Path(id): Path<AppId>) -> Result<Response> {
    let app = find(&member, &id).await?.app;

    let page = &member.page();
    page.show(&RollPage { page, app })
}

async fn roll(
    member: AtLeast<Developer>,
    Path(id): Path<AppId>,
    Form(form): Form<RollForm>,
) -> Result<Response> {
    let hub = &member.hub;
    let actor = member.actor();
    let roll = Roll {
        version: &form.version,
        overlap: form.overlap.whole_number("overlap")?.unwrap_or(0),
        reveal: Some(member.slot(&id)),
    };

    match client_secrets::roll(hub, &actor, member.account_id(), &id, roll).await {
        Ok(_) => Ok(rolled(&page_of(&id), "saved")),
        Err(problem) if problem.code == Code::Conflict => Ok(done(&page_of(&id), "already-rolled")),
        Err(problem) => Err(problem),
    }
}

async fn end_overlap(member: AtLeast<Developer>, Path(id): Path<AppId>) -> Result<Response> {
    client_secrets::end_overlap(&member.hub, &member.actor(), member.account_id(), &id).await?;
    Ok(done(&page_of(&id), "saved"))
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct KeepForm {
    uri: Text,
}

/// A button of the Team page.
async fn keep_redirect_uri(
    member: AtLeast<Developer>,
    Path(id): Path<AppId>,
    Form(form): Form<KeepForm>,
) -> Result<Response> {
    holders::keep_redirect_uri(
        &member.hub,
        &member.actor(),
        member.account_id(),
        &id,
        &form.uri,
    )
    .await?;
    Ok(done(paths::TEAM, "saved"))
}

async fn delete_form(member: AtLeast<Developer>, Path(id): Path<AppId>) -> Result<Response> {
    let app = find(&member, &id).await?.app;

    let page = &member.page();
    page.show(&Confirm::new(page, "delete-app", &app.name, &page_of(&id)))
}

async fn delete(member: AtLeast<Developer>, Path(id): Path<AppId>) -> Result<Response> {
    registration::delete(&member.hub, &member.actor(), member.account_id(), &id).await?;
    Ok(done(paths::APPS, "deleted"))
}

async fn connected(member: AtLeast<Viewer>) -> Result<Response> {
    let apps = consents::connected_apps(&member.hub, member.account_id()).await?;

    let page = &member.page();
    page.show(&Connected { page, apps })
}

async fn disconnect(member: AtLeast<Viewer>, Path(id): Path<AppId>) -> Result<Response> {
    consents::disconnect(&member.hub, &member.actor(), member.account_id(), &id).await?;
    Ok(done(paths::CONNECTED_APPS, "disconnected"))
}
