//! The operator's keys, which open `/admin/v1` and nothing else.

use ipnet::IpNet;

use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::model::named_enum;

pub const ADMIN_KEY: &str = "eh_ak_";

named_enum!(
    /// In rising order.
    #[derive(PartialOrd, Ord)]
    Access { Read = "read", Write = "write" }
);

pub struct AdminKey {
    pub id: String,
    pub name: String,
    pub hash: SecretHash,
    pub last_four: String,
    pub access: Access,
    /// With none, all are allowed.
    pub allowed_ips: Vec<IpNet>,
    pub created_at: Time,
    pub revoked_at: Option<Time>,
}

impl AdminKey {
    /// Enough to recognise it in a log.
    pub fn label(&self) -> String {
        format!("{} {ADMIN_KEY}…{}", self.name, self.last_four)
    }
}
