//! Keys that another system issued, read from a file or a request.
//!
//! No message quotes a cell that is long enough to be a key, since any column may hold one by mistake.

mod dates;
mod fields;
pub mod files;
mod material;
mod scope_lists;

use std::collections::HashMap;

use self::fields::{Cells, Field, bad_row};
use self::material::{Ending, Material};
use super::key::{Key, KeyKind, KeyLimit};
use super::scope::{Catalog, Scopes};
use crate::model::common::ids::{AccountId, KeyId, is_like_account_id};
use crate::model::common::language::Text;
use crate::model::common::names::{MAX_NAME, check_name};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;

/// In characters. A shorter key could be guessed.
pub const SHORTEST_KEY: usize = 16;
const DEFAULT_NAME: &str = "Imported key";

/// What an import did, or would do.
#[derive(Clone, Copy, Default, serde::Serialize, schemars::JsonSchema)]
pub struct ImportResult {
    pub imported: usize,
    /// Keys that the hub has or had already. They changed nothing.
    pub duplicates: usize,
    pub accounts_created: usize,
}

/// Rows that are each sound by themselves. A million must fit in memory, so their texts share one
/// allocation, and each set of scopes is kept once.
#[derive(Default)]
pub struct Import {
    pub rows: Vec<Row>,
    pub texts: Texts,
}

#[derive(Default)]
pub struct Texts {
    text: String,
    scope_sets: Vec<Scopes>,
    /// Indexes into `scope_sets`, by how the cell spelt them.
    scope_spellings: HashMap<String, usize>,
}

/// A part of [`Texts::text`].
#[derive(Clone, Copy, Default)]
struct Span {
    start: u32,
    end: u32,
}

pub struct Row {
    /// A file's line, or the place in an array, from 1.
    pub number: usize,
    pub hash: SecretHash,
    ending: Option<Ending>,
    external_id: Span,
    account_name: Span,
    name: Span,
    scopes: usize,
    expires_at: Option<Time>,
    /// Where [`Import::group_by_account`] puts it.
    rank: usize,
}

impl Import {
    fn add(&mut self, catalog: &Catalog, number: usize, cells: &Cells) -> Result<()> {
        if cells.get(Field::ExternalId).is_empty() {
            return Err(bad_row(
                number,
                Field::ExternalId,
                text!("error-import-empty"),
            ));
        }

        if material::is_rounded_number(cells.get(Field::ExternalId)) {
            return Err(bad_row(
                number,
                Field::ExternalId,
                text!("error-import-rounded"),
            ));
        }

        if is_like_account_id(cells.get(Field::ExternalId)) {
            return Err(bad_row(
                number,
                Field::ExternalId,
                text!("error-external-id-ours"),
            ));
        }

        let Material { hash, ending } = Material::read(number, cells)?;
        let expires_at = dates::parse(cells.get(Field::ExpiresAt))
            .map_err(|fault| bad_row(number, Field::ExpiresAt, fault))?;

        let row = Row {
            number,
            hash,
            ending,
            external_id: self.texts.keep(number, cells, Field::ExternalId, hash)?,
            account_name: self.texts.keep(number, cells, Field::AccountName, hash)?,
            name: self.texts.keep(number, cells, Field::Name, hash)?,
            scopes: self
                .texts
                .keep_scopes(catalog, number, cells.get(Field::Scopes))?,
            expires_at,
            rank: 0,
        };
        self.rows.push(row);

        Ok(())
    }

    /// Takes rows in the order of their hashes, and brings each account's together. The accounts
    /// keep that order, so that writing one key for each walks the index of hashes only once.
    pub fn group_by_account(&mut self) {
        let Self { rows, texts, .. } = self;

        for (rank, row) in rows.iter_mut().enumerate() {
            row.rank = rank;
        }
        rows.sort_unstable_by_key(|row| (texts.external_id(row), row.rank));

        for of_account in rows.chunk_by_mut(|left, right| texts.share_an_account(left, right)) {
            let first = of_account[0].rank;
            for row in of_account {
                row.rank = first;
            }
        }
        rows.sort_unstable_by_key(|row| (row.rank, row.number));
    }
}

impl Texts {
    fn keep(
        &mut self,
        number: usize,
        cells: &Cells,
        field: Field,
        hash: SecretHash,
    ) -> Result<Span> {
        let text = cells.get(field);
        if text.is_empty() {
            return Ok(Span::default());
        }
        if check_name(field.as_str(), text).is_err() {
            return Err(bad_row(
                number,
                field,
                text!("error-import-text", max = MAX_NAME),
            ));
        }

        // These fields are stored in the clear.
        let key = cells.get(Field::Key);
        let holds_key = if key.is_empty() {
            text.len() >= SHORTEST_KEY && SecretHash::of(text) == hash
        } else {
            text.contains(key)
        };
        if holds_key {
            return Err(bad_row(number, field, text!("error-import-key-elsewhere")));
        }

        let offset = |length: usize| {
            u32::try_from(length).map_err(|_| problem!(InvalidRequest, "error-import-size"))
        };
        let start = offset(self.text.len())?;
        self.text.push_str(text);

        Ok(Span {
            start,
            end: offset(self.text.len())?,
        })
    }

    fn keep_scopes(&mut self, catalog: &Catalog, number: usize, cell: &str) -> Result<usize> {
        if let Some(index) = self.scope_spellings.get(cell) {
            return Ok(*index);
        }

        let scopes = scope_lists::parse(catalog, cell)
            .map_err(|fault| bad_row(number, Field::Scopes, fault))?;
        self.scope_spellings
            .insert(cell.to_owned(), self.scope_sets.len());
        self.scope_sets.push(scopes);

        Ok(self.scope_sets.len() - 1)
    }

    fn get(&self, span: Span) -> &str {
        &self.text[span.start as usize..span.end as usize]
    }

    pub fn external_id(&self, row: &Row) -> &str {
        self.get(row.external_id)
    }

    pub fn share_an_account(&self, left: &Row, right: &Row) -> bool {
        self.external_id(left) == self.external_id(right)
    }

    pub fn scopes(&self, row: &Row) -> &Scopes {
        &self.scope_sets[row.scopes]
    }

    /// For a new account with these rows, of which there is at least one.
    pub fn account_name(&self, rows: &[Row]) -> &str {
        let mut names = rows.iter().map(|row| self.get(row.account_name));
        names
            .find(|name| !name.is_empty())
            .unwrap_or(self.external_id(&rows[0]))
    }

    pub fn key(&self, row: &Row, id: KeyId, account_id: &AccountId, now: Time) -> Key {
        let name = match self.get(row.name) {
            "" => DEFAULT_NAME,
            name => name,
        };
        let mut key = Key {
            name: name.to_owned(),
            scopes: self.scopes(row).clone(),
            expires_at: row.expires_at,
            ..Key::blank(id, account_id, KeyKind::Restricted, row.hash, now)
        };

        if key.has(KeyLimit::Expiry) {
            key.operator_limits.push(KeyLimit::Expiry);
        }

        match &row.ending {
            Some(ending) => key.set_visible_parts("", &String::from_utf8_lossy(ending)),
            None => key.set_visible_parts(&format!("sha256:{}", &row.hash.to_hex()[..4]), ""),
        }
        key
    }
}

impl Row {
    pub fn is_expired(&self, now: Time) -> bool {
        self.expires_at.is_some_and(|time| time <= now)
    }

    /// The refusal of a row whose key is not this account's to have.
    pub fn refuse_key(&self, fault: Text) -> Problem {
        bad_row(self.number, Field::Key, fault)
    }
}
