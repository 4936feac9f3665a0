//! Storing checked rows.

use std::collections::HashMap;

use crate::model::access::key_import::{ImportResult, Row, Texts};
use crate::model::access::revocation::Subject;
use crate::model::access::scope::Scopes;
use crate::model::common::ids::IdSequence;
use crate::model::common::problem::Result;
use crate::model::common::security_event::{EventKind, SecurityEvent};
use crate::model::identity::account::Account;
use crate::model::identity::actor::Actor;
use crate::service::Hub;
use crate::service::common::security_log;
use crate::store::Transaction;

pub struct Writer<'a> {
    hub: &'a Hub,
    actor: &'a Actor,
    texts: &'a Texts,
    account_ids: IdSequence,
    key_ids: IdSequence,
    event_ids: IdSequence,
    pub result: ImportResult,
}

impl<'a> Writer<'a> {
    pub fn new(hub: &'a Hub, actor: &'a Actor, texts: &'a Texts) -> Self {
        Self {
            hub,
            actor,
            texts,
            account_ids: IdSequence::new("acct"),
            key_ids: IdSequence::new("key"),
            event_ids: IdSequence::new("evt"),
            result: ImportResult::default(),
        }
    }

    /// `rows` are grouped by account. After its commit the caller outwaits the caches.
    pub async fn write(&mut self, tx: &mut Transaction, rows: &[Row]) -> Result<()> {
        if rows.is_empty() {
            return Ok(());
        }

        let texts = self.texts;
        let by_account: Vec<&[Row]> = rows
            .chunk_by(|left, right| texts.share_an_account(left, right))
            .collect();
        let external_ids: Vec<&str> = by_account
            .iter()
            .map(|rows| texts.external_id(&rows[0]))
            .collect();
        let mut existing: HashMap<String, Account> = tx
            .lock_by_external_ids(&external_ids)
            .await?
            .into_iter()
            .filter_map(|account| Some((account.external_id.clone()?, account)))
            .collect();

        let mut created = Vec::new();
        let mut widened = Vec::new();
        let mut keys = Vec::with_capacity(rows.len());
        let mut events = Vec::new();
        for (rows, external_id) in by_account.into_iter().zip(external_ids) {
            let found = existing.remove(external_id);
            let is_new = found.is_none();
            let mut account = found.unwrap_or_else(|| self.new_account(rows, external_id));

            let added = self.grant_scopes(&mut account, rows);
            events.push(self.event(&account, rows, &added));
            for row in rows {
                keys.push(texts.key(
                    row,
                    self.key_ids.next_id().into(),
                    &account.id,
                    self.hub.clock.unique_now(),
                ));
            }

            if is_new {
                created.push(account);
            } else if !added.is_empty() {
                tx.save(&account).await?;
                widened.push(account.id);
            }
        }

        // The one index that the order of accounts does not keep together is then walked once.
        keys.sort_unstable_by(|left, right| left.hash.as_bytes().cmp(right.hash.as_bytes()));
        tx.add_managed_accounts(&created).await?;
        tx.add_all(&events).await?;
        let are_the_first = tx.add_imported_keys(&keys).await?;

        let mut subjects: Vec<Subject> = widened.iter().map(Subject::Account).collect();
        if are_the_first {
            subjects.push(Subject::NoImportedKeys);
        }
        if !subjects.is_empty() {
            tx.log_revocation(&subjects).await?;
        }

        self.result.imported += keys.len();
        self.result.accounts_created += created.len();
        Ok(())
    }

    /// It gets no secret or publishable key, since nobody would be shown it.
    fn new_account(&mut self, rows: &[Row], external_id: &str) -> Account {
        let id = self.account_ids.next_id().into();
        Account {
            external_id: Some(external_id.to_owned()),
            ..Account::with_id(
                id,
                self.texts.account_name(rows),
                self.hub.clock.unique_now(),
            )
        }
    }

    /// Returns those that it did not have.
    fn grant_scopes(&self, account: &mut Account, rows: &[Row]) -> Scopes {
        // The secret key holds all of the account's scopes, so a dead row must add none.
        let now = self.hub.clock.now();
        let live = rows.iter().filter(|row| !row.is_expired(now));

        let wanted = live.flat_map(|row| self.texts.scopes(row).iter());
        let lacking = wanted.filter(|scope| !account.granted_scopes.contains(scope));
        let added = self.hub.config.catalog.only_added(&lacking.collect());

        account.granted_scopes = account.granted_scopes.iter().chain(added.iter()).collect();
        added
    }

    fn event(&mut self, account: &Account, rows: &[Row], added: &Scopes) -> SecurityEvent {
        let detail = if added.is_empty() {
            rows.len().to_string()
        } else {
            format!("{}; + {}", rows.len(), added.as_str())
        };

        security_log::entry(
            self.hub,
            self.event_ids.next_id(),
            self.actor,
            &account.id,
            EventKind::KeysImported,
            &detail,
        )
    }
}
