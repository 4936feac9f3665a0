//! What to call the keys and apps in an account's usage and request log. It spans keys and apps.

use std::collections::BTreeMap;

use crate::model::access::key::KeyKind;
use crate::model::common::ids::AccountId;
use crate::model::common::problem::Result;
use crate::service::Hub;

pub enum Named {
    Key {
        kind: KeyKind,
        name: String,
        hint: String,
    },
    App(String),
}

/// By id. An app that has been deleted is left out.
pub async fn find(
    hub: &Hub,
    account_id: &AccountId,
    ids: &[&str],
) -> Result<BTreeMap<String, Named>> {
    let mut reader = hub.store.read();
    let mut names = BTreeMap::new();

    for key in reader.keys_among(account_id, ids).await? {
        let hint = key.hint();
        names.insert(
            key.id.to_string(),
            Named::Key {
                kind: key.kind,
                name: key.name,
                hint,
            },
        );
    }
    for (id, name) in reader.app_names(ids).await? {
        names.insert(id, Named::App(name));
    }

    Ok(names)
}
