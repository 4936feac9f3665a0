//! Keys and apps as a page calls them.

use std::collections::BTreeMap;

use crate::http::pages::member::Member;
use crate::http::pages::page::Page;
use crate::model::access::key::KeyKind;
use crate::model::billing::daily::OTHERS;
use crate::model::common::problem::Result;
use crate::service::credential_names::{self, Named};

pub struct CredentialNames(BTreeMap<String, Named>);

impl CredentialNames {
    /// The ids must come from the account's own rows, since any app's name can be had by its id.
    pub async fn find(member: &Member, ids: &[&str]) -> Result<Self> {
        credential_names::find(&member.hub, member.account_id(), ids)
            .await
            .map(Self)
    }

    pub fn of(&self, page: &Page, id: &str) -> String {
        match self.0.get(id) {
            Some(Named::Key {
                kind: KeyKind::Restricted,
                name,
                hint,
            }) => format!("{name} {hint}"),
            Some(Named::Key { kind, hint, .. }) => format!("{} {hint}", page.named("key", kind)),
            Some(Named::App(name)) => name.clone(),
            None if id == OTHERS => page.t("usage-others"),
            None => page.t("app-gone"),
        }
    }
}
