//! The `[plans.NAME]` tables, each of which holds prices and limits.

use std::collections::BTreeMap;

use super::{ConfigError, Sources};
use crate::model::billing::limits::Limits;
use crate::model::billing::plan::Plan;

/// There is always one named `free`.
pub(super) fn prices(sources: &Sources) -> Result<BTreeMap<String, Plan>, ConfigError> {
    let mut plans = BTreeMap::from([("free".to_owned(), Plan::default())]);

    for (name, mut table) in sources.table::<BTreeMap<String, toml::Table>>("plans")? {
        table.retain(|field, _| !Limits::FIELDS.contains(&field));

        let plan = plan(&name, table)?;
        plans.insert(name, plan);
    }

    Ok(plans)
}

fn plan(name: &str, table: toml::Table) -> Result<Plan, ConfigError> {
    // It goes into a header.
    if name.contains(char::is_control) {
        return Err(ConfigError(format!(
            "the name of the plan {name:?} has a control character"
        )));
    }

    let plan: Plan = serde_path_to_error::deserialize(table).map_err(|error| {
        let mut reason = error.inner().message().to_owned();
        if reason.starts_with("unknown field") {
            reason = format!("{reason}, `{}`", Limits::FIELDS.join("`, `"));
        }
        ConfigError(format!(
            "setting plans.{name}.{} cannot be used: {reason}",
            error.path()
        ))
    })?;

    if !is_currency_code(&plan.currency) {
        return Err(ConfigError(format!(
            "setting plans.{name}.currency must be an ISO 4217 code, such as EUR"
        )));
    }

    Ok(plan)
}

fn is_currency_code(text: &str) -> bool {
    text.len() == 3 && text.bytes().all(|byte| byte.is_ascii_uppercase())
}
