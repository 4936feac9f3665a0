//! The ways in to an app, each of which a member may hold after they have left.

use super::app::AppRecord;
use super::client_keys::ClientKeys;
use crate::model::common::ids::AppId;
use crate::model::common::time::Time;
use crate::model::named_enum;

named_enum!(EntranceKind { Secret = "secret", PublicKey = "public_key", RedirectUri = "redirect_uri" });

#[derive(Clone, PartialEq, Eq)]
pub struct Entrance {
    pub kind: EntranceKind,
    /// A secret's hash, a key's thumbprint, or an address. Empty for keys that are older than this record.
    pub value: String,
}

/// An entrance, and a member who was shown it or supplied it.
pub struct HeldEntrance {
    pub app_id: AppId,
    pub app_name: String,
    pub entrance: Entrance,
    pub email: String,
    /// Set for a secret that has been rolled.
    pub until: Option<Time>,
}

impl AppRecord {
    /// An old secret in its overlap is not among them.
    pub fn entrances(&self) -> Vec<Entrance> {
        let mut found = Vec::new();
        let mut add = |kind, value| found.push(Entrance { kind, value });

        match (&self.policy.keys, self.app.secret_hash) {
            (Some(ClientKeys::At(address)), _) => add(EntranceKind::PublicKey, address.clone()),
            (Some(ClientKeys::Listed(keys)), _) => {
                for key in keys {
                    add(
                        EntranceKind::PublicKey,
                        key.thumbprint().unwrap_or_default(),
                    );
                }
            }
            // Without its last characters, it is one that nobody was shown.
            (None, Some(hash)) if !self.app.secret_last_four.is_empty() => {
                add(EntranceKind::Secret, hash.to_hex());
            }
            (None, _) => {}
        }

        for uri in self
            .app
            .redirect_uris
            .iter()
            .chain(&self.policy.logout_uris)
        {
            add(EntranceKind::RedirectUri, uri.clone());
        }
        found
    }
}
