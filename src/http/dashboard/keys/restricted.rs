//! The form that creates or edits a restricted key.

use askama::Template;
use axum::extract::Path;
use axum::response::Response;
use serde::Deserialize;

use super::RESTRICTED_SLOT;
use crate::http::pages::form::{Choices, Form, Text};
use crate::http::pages::member::{AtLeast, Developer, Member};
use crate::http::pages::page::{Page, done};
use crate::http::pages::paths;
use crate::model::access::key::Key;
use crate::model::access::scope::Scopes;
use crate::model::common::ids::KeyId;
use crate::model::common::problem::Result;
use crate::model::common::time::Time;
use crate::service::access::key_settings::{Expiry, KeySettings};
use crate::service::access::{key_changes, keys};
use crate::service::key_revocation;

/// The choice that takes an edited key's expiry away. No choice leaves it as it is.
const NEVER: &str = "never";

#[derive(Template)]
#[template(path = "restricted_key.html")]
struct KeyPage<'a> {
    page: &'a Page,
    /// `None` while creating one.
    edited: Option<&'a Key>,
    form: &'a KeyForm,
    scopes: Scopes,
}

impl KeyPage<'_> {
    fn expires_in(&self, choice: &str) -> bool {
        *self.form.expires_in == *choice
    }

    fn present_expiry(&self) -> Option<Time> {
        self.edited?.expires_at
    }

    fn highest_rate(&self) -> i64 {
        let own = self.edited.and_then(|key| key.rate_limit);
        self.page.hub.config.rate_limit.max(own.unwrap_or(0))
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct KeyForm {
    name: Text,
    scope: Choices,
    /// Seconds, or [`NEVER`].
    expires_in: Text,
    allow_ip: Text,
    rate_limit: Text,
}

impl KeyForm {
    fn of(key: &Key) -> Self {
        let networks: Vec<String> = key.allowed_ips.iter().map(ToString::to_string).collect();
        let rate_limit = key.rate_limit.map(|rate| rate.to_string());

        Self {
            name: key.name.clone().into(),
            scope: Choices(key.scopes.iter().map(str::to_owned).collect()),
            expires_in: Text::default(),
            allow_ip: networks.join("\n").into(),
            rate_limit: rate_limit.unwrap_or_default().into(),
        }
    }

    fn settings(&self) -> Result<KeySettings> {
        let expiry = match &*self.expires_in {
            NEVER => Some(Expiry::Never),
            _ => self.expires_in.whole_number("expires_in")?.map(Expiry::In),
        };
        let rate = self.rate_limit.whole_number("rate_limit")?;

        Ok(KeySettings {
            name: Some(self.name.to_string()),
            scopes: Some(self.scope.0.clone()),
            expiry,
            allowed_ips: Some(self.allow_ip.entries(&[','])),
            rate_limit: Some(rate.into()),
        })
    }

    fn show(&self, member: &Member, page: &Page, edited: Option<&Key>) -> Result<Response> {
        let scopes = member
            .hub
            .config
            .catalog
            .held(&member.who.account.granted_scopes);
        page.show(&KeyPage {
            page,
            edited,
            form: self,
            scopes,
        })
    }
}

pub async fn new_form(member: AtLeast<Developer>) -> Result<Response> {
    KeyForm::default().show(&member, &member.page(), None)
}

pub async fn create(member: AtLeast<Developer>, Form(form): Form<KeyForm>) -> Result<Response> {
    let hub = &member.hub;
    let creating = async {
        keys::create_restricted(hub, &member.actor(), member.account_id(), &form.settings()?).await
    };

    match creating.await {
        Ok((_, secret)) => {
            member.slot(RESTRICTED_SLOT).keep(hub, &secret).await?;
            Ok(done(paths::KEYS, "saved"))
        }
        Err(problem) => form.show(&member, &member.page_with(problem)?, None),
    }
}

async fn editable(member: &Member, id: &KeyId) -> Result<Key> {
    let key = keys::get(&member.hub, member.account_id(), id).await?;
    key_changes::check_editable(&member.hub, &member.actor(), &key)?;

    Ok(key)
}

pub async fn edit_form(member: AtLeast<Developer>, Path(id): Path<KeyId>) -> Result<Response> {
    let key = editable(&member, &id).await?;
    KeyForm::of(&key).show(&member, &member.page(), Some(&key))
}

pub async fn edit(
    member: AtLeast<Developer>,
    Path(id): Path<KeyId>,
    Form(form): Form<KeyForm>,
) -> Result<Response> {
    let key = editable(&member, &id).await?;
    let editing = async {
        key_revocation::edit(
            &member.hub,
            &member.actor(),
            member.account_id(),
            &id,
            &form.settings()?,
        )
        .await
    };

    match editing.await {
        Ok(_) => Ok(done(paths::KEYS, "saved")),
        Err(problem) => form.show(&member, &member.page_with(problem)?, Some(&key)),
    }
}
