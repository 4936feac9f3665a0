//! Several scopes in one cell.

use super::fields::quotable;
use crate::model::access::scope::{Catalog, Scopes};
use crate::model::common::language::Text;

/// No scope's name holds any of these, so they cover lists, JSON arrays and PostgreSQL arrays alike.
const SEPARATORS: [char; 9] = [',', ';', '|', '[', ']', '{', '}', '"', '\''];

pub fn parse(catalog: &Catalog, cell: &str) -> Result<Scopes, Text> {
    let is_separator =
        |character: char| character.is_whitespace() || SEPARATORS.contains(&character);
    let scopes: Scopes = cell.split(is_separator).collect();

    if let Some((index, unknown)) = scopes
        .iter()
        .enumerate()
        .find(|(_, name)| !catalog.knows(name))
    {
        let scope = quotable(unknown).map_or_else(|| format!("#{}", index + 1), str::to_owned);
        let choices: Vec<&str> = catalog.names().collect();

        return Err(text!(
            "error-import-scope",
            scope = scope.as_str(),
            choices = choices.join(", ").as_str()
        ));
    }
    if scopes.is_empty() {
        return Err(text!("error-import-empty"));
    }

    Ok(scopes)
}
