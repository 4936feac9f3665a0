//! The `[scopes.NAME]` tables.

use super::{ConfigError, Sources};
use crate::model::access::scope::{Catalog, OperatorScope, Scope};

pub(super) fn catalog(sources: &Sources, meter_api: bool) -> Result<Catalog, ConfigError> {
    let built_in = if meter_api {
        Scope::ALL
    } else {
        &[Scope::AccountRead]
    };
    let catalog = Catalog {
        built_in,
        added: sources.table("scopes")?,
    };

    for (name, scope) in &catalog.added {
        if let Some(fault) = scope_fault(name, scope, built_in) {
            return Err(ConfigError(format!(
                "setting scopes.{name:?} cannot be used: {fault}"
            )));
        }
    }

    Ok(catalog)
}

fn scope_fault(name: &str, scope: &OperatorScope, built_in: &[Scope]) -> Option<&'static str> {
    if built_in.iter().any(|scope| scope.as_str() == name) {
        Some("it is built in")
    } else if !Catalog::is_valid_name(name) {
        Some("a name is up to 64 ASCII letters, digits and : . _ - /")
    } else if scope.en.trim().is_empty() {
        Some("`en` must say what it allows")
    } else {
        None
    }
}
