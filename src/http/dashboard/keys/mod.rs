//! Settings → API Keys.

mod restricted;

use askama::Template;
use axum::extract::Path;
use axum::response::Response;
use axum::routing::{get, post};
use serde::Deserialize;

use crate::http::edge::Routes;
use crate::http::pages::form::{Checkbox, Form, Text};
use crate::http::pages::member::{AtLeast, Developer, Member};
use crate::http::pages::page::{Confirm, Page, done, rolled};
use crate::http::pages::paths;
use crate::model::access::key::{Key, KeyKind, KeyStatus};
use crate::model::common::ids::KeyId;
use crate::model::common::problem::{Code, Result};
use crate::model::webhooks::webhook::{Webhook, WebhookStatus};
use crate::service::access::keys::{self, Listed, Overview};
use crate::service::key_revocation::{self, OldWebhooks, Roll};
use crate::service::metering::streams;

pub const SECRET_SLOT: &str = "secret key";
pub const RESTRICTED_SLOT: &str = "restricted key";

pub fn routes() -> Routes {
    Routes::pages(
        paths::KEYS,
        [
            ("", get(overview)),
            ("/new", get(restricted::new_form).post(restricted::create)),
            ("/first", post(create_first)),
            (
                "/{id}/edit",
                get(restricted::edit_form).post(restricted::edit),
            ),
            ("/{id}/roll", get(roll_form).post(roll)),
            ("/{id}/revoke", get(revoke_form).post(revoke)),
        ],
    )
}

pub fn publishable_routes() -> Routes {
    Routes::pages(paths::KEYS, [("/origins", post(set_origins))])
}

#[derive(Template)]
#[template(path = "api_keys.html")]
struct ApiKeysPage<'a> {
    page: &'a Page,
    /// What was typed, if the list of origins has just been refused.
    typed_origins: Option<&'a str>,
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

    /// The standard kinds that the account has no key of.
    fn missing(&self) -> Vec<KeyKind> {
        let mut kinds = vec![KeyKind::Secret];
        if self.page.has_meter_api() {
            kinds.push(KeyKind::Publishable);
        }

        kinds.retain(|kind| self.current().all(|listed| listed.key.kind != *kind));
        kinds
    }

    /// Rolled keys whose overlap is still running.
    fn retiring(&self, kind: KeyKind) -> impl Iterator<Item = &Listed> {
        self.keys
            .standard
            .iter()
            .filter(move |listed| listed.status == KeyStatus::Retiring && listed.key.kind == kind)
    }

    fn origins(&self, key: &Key) -> String {
        match self.typed_origins {
            Some(typed) => typed.to_owned(),
            None => key.allowed_origins.join("\n"),
        }
    }

    /// A first call to try, with the key in it while that can still be shown.
    fn curl(&self) -> String {
        let key = self.new_secret_key.as_deref().unwrap_or("$SECRET_KEY");
        format!(
            "curl {}{} -H \"Authorization: Bearer {key}\"",
            self.page.hub.config.api_url,
            self.page.example_path()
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

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct OriginsForm {
    allow_origin: Text,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct RollForm {
    /// Seconds.
    overlap: Text,
    keep_webhooks: Checkbox,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct FirstKeyForm {
    kind: Text,
}

async fn show(member: &Member, page: &Page, typed_origins: Option<&str>) -> Result<Response> {
    let hub = &member.hub;
    let keys = keys::overview(hub, member.account_id(), &member.paging()).await?;
    let public_streams = streams::count_public(hub, member.account_id()).await?;

    // Last, so that a failure above does not use up their one showing.
    let new_secret_key = member.take_secret(SECRET_SLOT).await?;
    let new_restricted_key = member.take_secret(RESTRICTED_SLOT).await?;

    page.show(&ApiKeysPage {
        page,
        typed_origins,
        keys,
        public_streams,
        new_secret_key,
        new_restricted_key,
    })
}

async fn overview(member: AtLeast<Developer>) -> Result<Response> {
    show(&member, &member.page(), None).await
}

async fn set_origins(
    member: AtLeast<Developer>,
    Form(form): Form<OriginsForm>,
) -> Result<Response> {
    let origins = form.allow_origin.entries(&[',']);

    match keys::set_origins(&member.hub, &member.actor(), member.account_id(), &origins).await {
        Ok(_) => Ok(done(paths::KEYS, "saved")),
        Err(problem) => {
            show(
                &member,
                &member.page_with(problem)?,
                Some(&form.allow_origin),
            )
            .await
        }
    }
}

async fn roll_form(member: AtLeast<Developer>, Path(id): Path<KeyId>) -> Result<Response> {
    let key = keys::get(&member.hub, member.account_id(), &id).await?;
    if !key.is_current() {
        return Ok(done(paths::KEYS, "already-rolled"));
    }

    let webhooks = key_revocation::webhooks_at_risk(&member.hub, &key).await?;
    let page = &member.page();
    page.show(&RollKey {
        page,
        key,
        webhooks,
    })
}

async fn roll(
    member: AtLeast<Developer>,
    Path(id): Path<KeyId>,
    Form(form): Form<RollForm>,
) -> Result<Response> {
    let hub = &member.hub;
    let kind = keys::get(hub, member.account_id(), &id).await?.kind;

    let roll = Roll {
        kind,
        overlap: form.overlap.whole_number("overlap")?.unwrap_or(0),
        replaces: Some(&id),
        webhooks: OldWebhooks::asked(form.keep_webhooks.is_checked, false)?,
        reveal: match kind {
            KeyKind::Secret => Some(member.slot(SECRET_SLOT)),
            KeyKind::Restricted => Some(member.slot(RESTRICTED_SLOT)),
            // It can be shown at any time.
            KeyKind::Publishable => None,
        },
    };

    match key_revocation::roll(hub, &member.actor(), member.account_id(), roll).await {
        Ok(new)
            if new
                .webhooks
                .iter()
                .any(|webhook| webhook.status == WebhookStatus::Paused) =>
        {
            Ok(rolled(paths::KEYS, "key-rolled-webhooks-paused"))
        }
        Ok(_) => Ok(rolled(paths::KEYS, "key-rolled")),
        Err(problem) if problem.code == Code::Conflict => Ok(done(paths::KEYS, "already-rolled")),
        Err(problem) => Err(problem),
    }
}

async fn revoke_form(member: AtLeast<Developer>, Path(id): Path<KeyId>) -> Result<Response> {
    let key = keys::get(&member.hub, member.account_id(), &id).await?;
    let subject = format!("{} {}", key.name, key.hint());

    let page = &member.page();
    page.show(&Confirm::new(page, "revoke-key", &subject, paths::KEYS))
}

async fn revoke(member: AtLeast<Developer>, Path(id): Path<KeyId>) -> Result<Response> {
    key_revocation::revoke(&member.hub, &member.actor(), member.account_id(), &id).await?;
    Ok(done(paths::KEYS, "key-revoked"))
}

/// For an imported account, which starts with restricted keys only.
async fn create_first(
    member: AtLeast<Developer>,
    Form(form): Form<FirstKeyForm>,
) -> Result<Response> {
    let hub = &member.hub;
    let kind = KeyKind::parse(&form.kind).ok_or_else(|| invalid!("kind", "error-malformed"))?;

    let secret =
        key_revocation::create_first(hub, &member.actor(), member.account_id(), kind).await?;
    if !kind.is_public() {
        member.slot(SECRET_SLOT).keep(hub, &secret).await?;
    }

    Ok(done(paths::KEYS, "saved"))
}
