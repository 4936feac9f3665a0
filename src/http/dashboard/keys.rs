//! Settings → API Keys.

use askama::Template;
use axum::extract::Path;
use axum::response::Response;

use super::member::Member;
use super::member::{AtLeast, Developer};
use super::page::{Confirm, Page, done};
use crate::model::access::key::{Key, KeyKind, KeyStatus};
use crate::model::access::scope::Scopes;
use crate::model::common::problem::{Code, Result};
use crate::model::webhooks::webhook::Webhook;
use crate::service::access::keys::{self, Listed, NewKey, Overview};
use crate::service::key_revocation::{self, Roll};
use crate::service::metering::streams;

pub const PAGE: &str = "/dashboard/settings/api-keys";
pub const SECRET_SLOT: &str = "secret key";
const RESTRICTED_SLOT: &str = "restricted key";

#[derive(Template)]
#[template(path = "api_keys.html")]
struct ApiKeysPage<'a> {
    page: &'a Page,
    keys: Overview,
    public_streams: i64,
    new_secret_key: Option<String>,
    new_restricted_key: Option<String>,
}

impl ApiKeysPage<'_> {
    fn current(&self) -> impl Iterator<Item = &Listed> {
        self.keys
            .standard
            .iter()
            .filter(|listed| listed.status == KeyStatus::Active)
    }

    fn retiring(&self, kind: KeyKind) -> impl Iterator<Item = &Listed> {
        self.keys
            .standard
            .iter()
            .filter(move |listed| listed.status == KeyStatus::Retiring && listed.key.kind == kind)
    }

    fn origins(&self, key: &Key) -> String {
        if self.page.error.is_some() {
            self.page.form.text("allow_origin").to_owned()
        } else {
            key.allowed_origins.join("\n")
        }
    }

    fn curl(&self) -> String {
        let key = self.new_secret_key.as_deref().unwrap_or("$SECRET_KEY");
        format!(
            "curl {}/v2/streams -H \"Authorization: Bearer {key}\"",
            self.page.hub.config.api_url
        )
    }
}

#[derive(Template)]
#[template(path = "roll_key.html")]
struct RollKey<'a> {
    page: &'a Page,
    key: Key,
    webhooks: Vec<Webhook>,
}

#[derive(Template)]
#[template(path = "new_key.html")]
struct NewKeyForm<'a> {
    page: &'a Page,
    scopes: Scopes,
}

async fn show(member: &Member, page: &Page) -> Result<Response> {
    let keys = keys::overview(&member.hub, member.account_id(), &member.query.paging()).await?;
    let (new_secret_key, new_restricted_key) = (
        member.take_secret(SECRET_SLOT).await?,
        member.take_secret(RESTRICTED_SLOT).await?,
    );
    page.show(&ApiKeysPage {
        page,
        keys,
        public_streams: streams::count_public(&member.hub, member.account_id()).await?,
        new_secret_key,
        new_restricted_key,
    })
}

pub async fn overview(member: AtLeast<Developer>) -> Result<Response> {
    show(&member, &member.page()).await
}

pub async fn set_origins(member: AtLeast<Developer>) -> Result<Response> {
    match keys::set_origins(
        &member.hub,
        &member.actor(),
        member.account_id(),
        &member.form.entries("allow_origin", &[',']),
    )
    .await
    {
        Ok(_) => Ok(done(PAGE, "saved")),
        Err(problem) => show(&member, &member.page_with(problem)?).await,
    }
}

pub async fn roll_form(member: AtLeast<Developer>, Path(id): Path<String>) -> Result<Response> {
    let key = keys::get(&member.hub, member.account_id(), &id).await?;
    if key.kind == KeyKind::Restricted || key.revoked_at.or(key.retires_at).is_some() {
        return Ok(done(PAGE, "already-rolled"));
    }
    let page = &member.page();
    page.show(&RollKey {
        page,
        webhooks: key_revocation::webhooks_at_risk(&member.hub, &key).await?,
        key,
    })
}

pub async fn roll(member: AtLeast<Developer>, Path(id): Path<String>) -> Result<Response> {
    let (hub, form) = (&member.hub, &member.form);
    let kind = keys::get(hub, member.account_id(), &id).await?.kind;
    let roll = Roll {
        kind,
        overlap: form.number("overlap")?.unwrap_or(0),
        replaces: Some(&id),
        disable_webhooks: form.is_checked("disable_webhooks"),
        reveal: (kind == KeyKind::Secret).then(|| member.slot(SECRET_SLOT)),
    };
    match key_revocation::roll(hub, &member.actor(), member.account_id(), roll).await {
        Ok(_) => Ok(done(PAGE, "key-rolled")),
        Err(problem) if problem.code == Code::Conflict => Ok(done(PAGE, "already-rolled")),
        Err(problem) => Err(problem),
    }
}

pub async fn revoke_form(member: AtLeast<Developer>, Path(id): Path<String>) -> Result<Response> {
    let key = keys::get(&member.hub, member.account_id(), &id).await?;
    let page = &member.page();
    page.show(&Confirm::new(
        page,
        "revoke-key",
        &format!("{} {}", key.name, key.hint()),
        PAGE,
    ))
}

pub async fn revoke(member: AtLeast<Developer>, Path(id): Path<String>) -> Result<Response> {
    key_revocation::revoke(&member.hub, &member.actor(), member.account_id(), &id).await?;
    Ok(done(PAGE, "key-revoked"))
}

fn show_new(member: &Member, page: &Page) -> Result<Response> {
    page.show(&NewKeyForm {
        page,
        scopes: member
            .hub
            .config
            .scopes
            .held(&member.who.account.granted_scopes),
    })
}

pub async fn new_form(member: AtLeast<Developer>) -> Result<Response> {
    show_new(&member, &member.page())
}

pub async fn create(member: AtLeast<Developer>) -> Result<Response> {
    let form = &member.form;
    let created = async {
        let new = NewKey {
            name: form.text("name").to_owned(),
            scopes: form.all("scope"),
            expires_in: form.number("expires_in")?,
            allowed_ips: form.entries("allow_ip", &[',']),
            rate_limit: form.number("rate_limit")?,
        };
        keys::create_restricted(&member.hub, &member.actor(), member.account_id(), new).await
    };
    match created.await {
        Ok((_, secret)) => member
            .slot(RESTRICTED_SLOT)
            .keep(&member.hub, &secret)
            .await
            .map(|()| done(PAGE, "saved")),
        Err(problem) => show_new(&member, &member.page_with(problem)?),
    }
}
