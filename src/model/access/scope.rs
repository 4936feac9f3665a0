//! Scopes: the built-in seven, and those an operator adds.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use crate::model::common::language::Language;
use crate::model::common::problem::{Problem, Result};
use crate::model::named_enum;

const MAX_NAME_BYTES: usize = 64;

named_enum!(Scope {
    StreamsRead = "streams:read",
    StreamsWrite = "streams:write",
    ReportsRead = "reports:read",
    ReportsWrite = "reports:write",
    WebhooksRead = "webhooks:read",
    WebhooksWrite = "webhooks:write",
    AccountRead = "account:read",
});

/// Distinct scope names in the order they were asked for, separated by single spaces.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Scopes(Arc<str>);

impl Scopes {
    /// Splits at spaces. It does not check that the names are known.
    pub fn parse(text: &str) -> Self {
        text.split(' ').collect()
    }

    /// What every publishable key holds.
    pub fn publishable() -> Self {
        [Scope::StreamsRead, Scope::ReportsRead]
            .into_iter()
            .map(Scope::as_str)
            .collect()
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.split_ascii_whitespace()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn contains(&self, name: &str) -> bool {
        self.iter().any(|held| held == name)
    }

    /// The first of these scopes that `held` lacks.
    pub fn first_outside(&self, held: &Self) -> Option<&str> {
        self.iter().find(|name| !held.contains(name))
    }

    /// Those of these scopes that `held` has too.
    #[must_use]
    pub fn within(&self, held: &Self) -> Self {
        self.iter().filter(|name| held.contains(name)).collect()
    }
}

impl<'a> FromIterator<&'a str> for Scopes {
    fn from_iter<I: IntoIterator<Item = &'a str>>(names: I) -> Self {
        let mut seen = HashSet::new();
        let mut distinct = Vec::new();

        for name in names {
            if !name.is_empty() && seen.insert(name) {
                distinct.push(name);
            }
        }

        Self(distinct.join(" ").into())
    }
}

impl serde::Serialize for Scopes {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

/// A scope from the settings file. `en` and `ru` tell a user what it allows.
#[derive(Clone, Debug, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OperatorScope {
    pub en: String,
    /// If it is empty, `en` is shown.
    #[serde(default)]
    pub ru: String,
    /// Whether every account holds it, without the operator granting it.
    #[serde(default)]
    pub everyone: bool,
}

/// The scopes that a hub offers, which without the meter-data API are not all the built-in ones.
#[derive(Clone, Debug)]
pub struct Catalog {
    pub built_in: &'static [Scope],
    pub added: BTreeMap<String, OperatorScope>,
}

impl Catalog {
    /// Narrower than RFC 6749's grammar, so that a name needs no escaping in a header or a proxy's
    /// file.
    pub fn is_valid_name(name: &str) -> bool {
        let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b":._-/".contains(&byte);
        (1..=MAX_NAME_BYTES).contains(&name.len()) && name.bytes().all(is_allowed)
    }

    /// What the scope allows, in words for a user. An unknown scope shows as its name.
    pub fn describe(&self, name: &str, language: Language) -> String {
        if let Some(scope) = self.added.get(name) {
            return match language {
                Language::Russian if !scope.ru.trim().is_empty() => scope.ru.clone(),
                Language::Russian | Language::English => scope.en.clone(),
            };
        }

        if Scope::parse(name).is_some() {
            language.message(&format!("scope-{}", name.replace(':', "-")))
        } else {
            name.to_owned()
        }
    }

    /// Those of them that the operator added, and so can grant.
    pub fn only_added(&self, scopes: &Scopes) -> Scopes {
        scopes
            .iter()
            .filter(|name| self.added.contains_key(*name))
            .collect()
    }

    /// The built-in scopes, then the operator's.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let built_in = self.built_in.iter().map(|scope| -> &str { scope.as_str() });
        built_in.chain(self.added.keys().map(String::as_str))
    }

    pub fn knows(&self, name: &str) -> bool {
        self.built_in.iter().any(|scope| scope.as_str() == name) || self.added.contains_key(name)
    }

    /// What an account may use, given what the operator granted it.
    pub fn held(&self, granted: &Scopes) -> Scopes {
        let is_held = |name: &str| match self.added.get(name) {
            Some(scope) => scope.everyone || granted.contains(name),
            // Every account holds the built-in scopes.
            None => true,
        };

        self.names().filter(|name| is_held(name)).collect()
    }

    /// At least one scope, and only known ones.
    pub fn resolve<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Result<Scopes> {
        let names: Vec<&str> = names.into_iter().filter(|name| !name.is_empty()).collect();

        if let Some(unknown) = names.iter().find(|name| !self.knows(name)) {
            return Err(no_such_scope(unknown));
        }
        if names.is_empty() {
            return Err(invalid!("scope", "error-scope-missing"));
        }

        Ok(names.into_iter().collect())
    }
}

pub fn no_such_scope(name: &str) -> Problem {
    if name.contains(',') {
        invalid!("scope", "error-scope-commas", scope = name)
    } else {
        invalid!("scope", "error-scope-unknown", scope = name)
    }
}
