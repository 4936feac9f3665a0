//! Settings → OAuth apps, and Settings → Connected apps.

use askama::Template;
use axum::extract::Path;
use axum::response::Response;

use super::form::Form;
use super::member::{AtLeast, Developer, Viewer};
use super::page::{Confirm, Page, done};
use crate::model::common::problem::{Code, Result};
use crate::model::oauth::app::{App, ClientType};
use crate::service::oauth::consents::{self, Connection};
use crate::service::oauth::registration::{self, AppSettings, Registered};

const PAGE: &str = "/dashboard/settings/oauth-apps";
const CONNECTED_PAGE: &str = "/dashboard/settings/connected-apps";

#[derive(Template)]
#[template(path = "apps.html")]
struct Apps<'a> {
    page: &'a Page,
    apps: Vec<App>,
}

#[derive(Template)]
#[template(path = "app.html")]
struct AppForm<'a> {
    page: &'a Page,
    /// `None` while registering.
    app: Option<App>,
    settings: AppSettings,
    new_secret: Option<String>,
}

#[derive(Template)]
#[template(path = "connected_apps.html")]
struct Connected<'a> {
    page: &'a Page,
    connections: Vec<Connection>,
}

fn page_of(id: &str) -> String {
    format!("{PAGE}/{id}")
}

fn typed_settings(form: &Form) -> AppSettings {
    AppSettings {
        name: form.text("name").to_owned(),
        redirect_uris: form.entries("redirect_uri", &[]),
        rotate_refresh: form.is_checked("rotate_refresh"),
        allow_client_credentials: form.includes("allow_grant", "client_credentials"),
        allow_device: form.includes("allow_grant", "device_code"),
    }
}

pub async fn list(member: AtLeast<Developer>) -> Result<Response> {
    let page = &member.page();
    page.show(&Apps {
        page,
        apps: registration::list(&member.hub, member.account_id()).await?,
    })
}

pub async fn new_form(member: AtLeast<Developer>) -> Result<Response> {
    let page = &member.page();
    page.show(&AppForm {
        page,
        app: None,
        settings: AppSettings::default(),
        new_secret: None,
    })
}

pub async fn create(member: AtLeast<Developer>) -> Result<Response> {
    let settings = typed_settings(&member.form);
    match registration::create(
        &member.hub,
        &member.actor(),
        member.account_id(),
        &settings,
        if member.form.is_checked("public") {
            ClientType::Public
        } else {
            ClientType::Confidential
        },
    )
    .await
    {
        Ok(Registered {
            app,
            secret: Some(secret),
        }) => member
            .slot(&app.id)
            .keep(&member.hub, &secret)
            .await
            .map(|()| done(&page_of(&app.id), "saved")),
        Ok(Registered { app, secret: None }) => Ok(done(&page_of(&app.id), "saved")),
        Err(problem) => {
            let page = &member.page_with(problem)?;
            page.show(&AppForm {
                page,
                app: None,
                settings,
                new_secret: None,
            })
        }
    }
}

pub async fn edit_form(member: AtLeast<Developer>, Path(id): Path<String>) -> Result<Response> {
    let app = registration::get(&member.hub, member.account_id(), &id).await?;
    let settings = AppSettings::of(&app);
    let page = &member.page();
    page.show(&AppForm {
        page,
        app: Some(app),
        settings,
        new_secret: member.take_secret(&id).await?,
    })
}

pub async fn update(member: AtLeast<Developer>, Path(id): Path<String>) -> Result<Response> {
    let settings = typed_settings(&member.form);
    match registration::update(
        &member.hub,
        &member.actor(),
        member.account_id(),
        &id,
        &settings,
    )
    .await
    {
        Ok(()) => Ok(done(&page_of(&id), "saved")),
        Err(problem) => {
            let page = &member.page_with(problem)?;
            page.show(&AppForm {
                page,
                app: Some(registration::get(&member.hub, member.account_id(), &id).await?),
                settings,
                new_secret: None,
            })
        }
    }
}

pub async fn roll_form(member: AtLeast<Developer>, Path(id): Path<String>) -> Result<Response> {
    let app = registration::get(&member.hub, member.account_id(), &id).await?;
    let (page, back) = (&member.page(), page_of(&id));
    page.show(&Confirm {
        version: &app.secret_version(),
        ..Confirm::new(page, "roll-secret", &app.name, &back)
    })
}

pub async fn roll(member: AtLeast<Developer>, Path(id): Path<String>) -> Result<Response> {
    match registration::roll_secret(
        &member.hub,
        &member.actor(),
        member.account_id(),
        &id,
        member.form.text("version"),
        member.slot(&id),
    )
    .await
    {
        Ok(()) => Ok(done(&page_of(&id), "saved")),
        Err(problem) if problem.code == Code::Conflict => Ok(done(&page_of(&id), "already-rolled")),
        Err(problem) => Err(problem),
    }
}

pub async fn delete_form(member: AtLeast<Developer>, Path(id): Path<String>) -> Result<Response> {
    let app = registration::get(&member.hub, member.account_id(), &id).await?;
    let page = &member.page();
    page.show(&Confirm::new(page, "delete-app", &app.name, &page_of(&id)))
}

pub async fn delete(member: AtLeast<Developer>, Path(id): Path<String>) -> Result<Response> {
    registration::delete(&member.hub, &member.actor(), member.account_id(), &id).await?;
    Ok(done(PAGE, "deleted"))
}

pub async fn connected(member: AtLeast<Viewer>) -> Result<Response> {
    let page = &member.page();
    page.show(&Connected {
        page,
        connections: consents::connections(&member.hub, member.account_id()).await?,
    })
}

pub async fn disconnect(member: AtLeast<Developer>, Path(id): Path<String>) -> Result<Response> {
    consents::disconnect(&member.hub, &member.actor(), member.account_id(), &id).await?;
    Ok(done(CONNECTED_PAGE, "disconnected"))
}
