//! Imported keys can have any shape, even that of one of the hub's own tokens.

use super::Dependent;
use crate::model::access::admin_key::ADMIN_KEY;
use crate::model::access::key_import::SHORTEST_KEY;
use crate::model::access::revocation::{Revoked, Subject};
use crate::model::common::problem::Result;
use crate::model::common::secret::is_well_formed;
use crate::service::Hub;

/// Whether any key was ever imported.
pub(super) struct HasImports(bool);

impl Dependent for HasImports {
    fn depends_on(&self, revoked: &Revoked) -> bool {
        revoked.includes(Subject::NoImportedKeys)
    }
}

/// Whether a token that is none of the hub's own is worth a look-up.
pub(super) async fn may_be(hub: &Hub, token: &str) -> Result<bool> {
    // A short one may have been imported by its hash, which does not show its length.
    if token.len() < SHORTEST_KEY || is_well_formed(ADMIN_KEY, token) {
        return Ok(false);
    }

    let load = async { Ok(HasImports(hub.store.read().has_imported_keys().await?)) };
    Ok(hub.access.has_imports.get_or_load((), load).await?.0)
}
