//! Bringing the schema up to date, and binding the database to one master key.

use crate::store::{Reader, Result, Store, StoreError, Transaction};

/// A migration's version is its place here. A released one is never edited.
const MIGRATIONS: &[&str] = &[include_str!("migrations/0001_initial.sql")];

impl Store {
    /// All pending migrations or none, under a lock, so that nodes that start together migrate once.
    pub(super) async fn migrate(&self) -> Result<()> {
        let mut tx = self.begin().await?;
        tx.reader
            .0
            .change_schema(
                "CREATE TABLE IF NOT EXISTS schema_migrations (version BIGINT PRIMARY KEY)",
            )
            .await?;
        let applied: usize = tx
            .one(
                "SELECT COALESCE(MAX(version), 0) FROM schema_migrations",
                values![],
            )
            .await?
            .unwrap_or(0);
        let Some(pending) = MIGRATIONS.get(applied..) else {
            return Err(StoreError::Failed(format!(
                "the database was written by a newer release (schema version {applied}; this release knows up to {}). \
                 Upgrade elektrohub, or restore a backup made before the upgrade",
                MIGRATIONS.len()
            )));
        };
        for (script, version) in pending.iter().zip(applied + 1..) {
            tx.reader.0.change_schema(script).await?;
            tx.run(
                "INSERT INTO schema_migrations (version) VALUES ($1)",
                values![version],
            )
            .await?;
        }
        tx.commit().await
    }
}

impl Reader {
    pub async fn master_key_tag(&mut self) -> Result<Option<String>> {
        self.one("SELECT tag FROM master_key_check", values![])
            .await
    }
}

impl Transaction {
    /// The tag that stands afterwards, which is another node's if that one came first.
    pub async fn offer_master_key_tag(&mut self, tag: &str) -> Result<Option<String>> {
        self.run(
            "INSERT INTO master_key_check (id, tag) VALUES (1, $1) ON CONFLICT DO NOTHING",
            values![tag],
        )
        .await?;
        self.master_key_tag().await
    }
}
