//! The `[plans.NAME]` tables, each of which holds prices and limits.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{ConfigError, Sources};
use crate::model::billing::plan::Plan;

/// By name. There is always one named `free`.
pub(super) fn plans(sources: &Sources) -> Result<BTreeMap<String, Arc<Plan>>, ConfigError> {
    let free = Plan::default();
    let mut plans = BTreeMap::from([(free.name.clone(), Arc::new(free))]);

    for (name, mut plan) in sources.table::<BTreeMap<String, Plan>>("plans")? {
        // It goes into a header.
        if name.contains(char::is_control) {
            return Err(ConfigError(format!(
                "the name of the plan {name:?} has a control character"
            )));
        }
        if !is_currency_code(&plan.currency) {
            return Err(ConfigError(format!(
                "setting plans.{name}.currency must be an ISO 4217 code, such as EUR"
            )));
        }

        plan.name.clone_from(&name);
        plans.insert(name, Arc::new(plan));
    }
    Ok(plans)
}

fn is_currency_code(text: &str) -> bool {
    text.len() == 3 && text.bytes().all(|byte| byte.is_ascii_uppercase())
}
