//! The providers that users have linked.

use crate::model::common::ids::UserId;
use crate::model::identity::provider::ProviderLink;
use crate::store::{Reader, Result, Transaction};

table!(
    ProviderLink,
    "provider_links",
    [
        id, user_id, issuer, subject, email, created_at, made_user, passed_at
    ]
);

impl Reader {
    pub async fn provider_link(
        &mut self,
        issuer: &str,
        subject: &str,
    ) -> Result<Option<ProviderLink>> {
        self.find("issuer = $1 AND subject = $2", values![issuer, subject])
            .await
    }

    pub async fn provider_links(&mut self, user_id: &UserId) -> Result<Vec<ProviderLink>> {
        self.select("user_id = $1 ORDER BY created_at", values![user_id])
            .await
    }
}

impl Transaction {
    /// False if the subject is linked already, or the user has another of this issuer.
    pub async fn add_provider_link(&mut self, link: &ProviderLink) -> Result<bool> {
        self.add_unless_taken(link).await
    }

    pub async fn delete_provider_link(&mut self, id: &str) -> Result<()> {
        self.run("DELETE FROM provider_links WHERE id = $1", values![id])
            .await
    }
}
