//! Bringing the schema up to date.

use std::collections::BTreeMap;

use crate::store::{Result, Script, Store, StoreError, Transaction, decode};

/// A migration's version is its place here. A released one is never edited.
pub const MIGRATIONS: &[Script] = &[
    Script::Shared(include_str!("migrations/0001_initial.sql")),
    Script::PerDatabase {
        sqlite: include_str!("migrations/0002_users.sqlite.sql"),
        postgres: include_str!("migrations/0002_users.postgres.sql"),
    },
    Script::Shared(include_str!("migrations/0003_memberships.sql")),
    Script::Shared(include_str!("migrations/0004_actors.sql")),
    Script::Shared(include_str!("migrations/0005_consenting_users.sql")),
    Script::Shared(include_str!("migrations/0006_activity_owners.sql")),
    Script::Shared(include_str!("migrations/0007_event_bodies.sql")),
    Script::Shared(include_str!("migrations/0008_refresh_tokens.sql")),
    Script::Shared(include_str!("migrations/0009_deletions.sql")),
    Script::Shared(include_str!("migrations/0010_email_keys.sql")),
    Script::Shared(include_str!("migrations/0011_unnamed_redirects.sql")),
    Script::Shared(include_str!("migrations/0012_form_submissions.sql")),
    Script::Shared(include_str!("migrations/0013_large_readings.sql")),
    Script::Shared(include_str!("migrations/0014_sessions.sql")),
    Script::Shared(include_str!("migrations/0015_teams.sql")),
    Script::Shared(include_str!("migrations/0016_passkeys.sql")),
    Script::Shared(include_str!("migrations/0017_provider_links.sql")),
    Script::Shared(include_str!("migrations/0018_successors.sql")),
    Script::Shared(include_str!("migrations/0019_managed_accounts.sql")),
    Script::Shared(include_str!("migrations/0020_limits.sql")),
    Script::PerDatabase {
        sqlite: include_str!("migrations/0021_admin_keys.sqlite.sql"),
        postgres: include_str!("migrations/0021_admin_keys.postgres.sql"),
    },
    Script::Shared(include_str!("migrations/0022_key_imports.sql")),
    Script::PerDatabase {
        sqlite: include_str!("migrations/0023_portal.sqlite.sql"),
        postgres: include_str!("migrations/0023_portal.postgres.sql"),
    },
    Script::Shared(include_str!("migrations/0024_admin_key_links.sql")),
    Script::Shared(include_str!("migrations/0025_audiences.sql")),
    Script::Shared(include_str!("migrations/0026_openid.sql")),
    Script::Shared(include_str!("migrations/0027_app_policies.sql")),
    Script::Shared(include_str!("migrations/0028_pushed_requests.sql")),
    Script::Shared(include_str!("migrations/0029_dpop.sql")),
    Script::Shared(include_str!("migrations/0030_client_keys.sql")),
    Script::PerDatabase {
        sqlite: include_str!("migrations/0031_self_registration.sqlite.sql"),
        postgres: include_str!("migrations/0031_self_registration.postgres.sql"),
    },
    Script::Shared(include_str!("migrations/0032_client_documents.sql")),
    Script::Shared(include_str!("migrations/0033_failed_requests.sql")),
    Script::Shared(include_str!("migrations/0034_webhook_changes.sql")),
    Script::Shared(include_str!("migrations/0035_imports.sql")),
    Script::Shared(include_str!("migrations/0036_master_key_lineage.sql")),
    Script::Shared(include_str!("migrations/0037_stream_versions.sql")),
    Script::Shared(include_str!("migrations/0038_operator_limits.sql")),
    Script::Shared(include_str!("migrations/0039_private_streams.sql")),
    Script::Shared(include_str!("migrations/0040_feed_deletions.sql")),
    Script::Shared(include_str!("migrations/0041_app_holders.sql")),
    Script::Shared(include_str!("migrations/0042_webhook_holders.sql")),
    Script::Shared(include_str!("migrations/0043_provider_passes.sql")),
];

const SELECT_VERSION: &str = "SELECT COALESCE(MAX(version), 0) FROM schema_migrations";
/// The migration that needs more than SQL.
const EMAIL_KEYS_VERSION: usize = 10;

/// The first whose release takes default privileges off its tables.
const WITHHOLDING_VERSION: usize = 38;

impl Store {
    /// Some release has set it up.
    pub async fn has_schema(&self) -> Result<bool> {
        match self.read().count(SELECT_VERSION, values![]).await {
            Err(StoreError::Failed(_)) => Ok(false),
            version => Ok(version? > 0),
        }
    }

    /// Its schema is exactly this release's.
    pub async fn is_migrated(&self) -> Result<bool> {
        let version = self.read().count(SELECT_VERSION, values![]).await?;
        Ok(usize::try_from(version) == Ok(MIGRATIONS.len()))
    }

    /// All pending migrations or none, under a lock, so that nodes that start together migrate
    /// once.
    pub(super) async fn migrate(&self, migrations: &[Script<'_>]) -> Result<()> {
        // With nothing to do, it needs neither the lock nor the right to create tables.
        let applied = self
            .read()
            .count(SELECT_VERSION, values![])
            .await
            .unwrap_or(0);
        if usize::try_from(applied) == Ok(migrations.len()) {
            return Ok(());
        }

        let mut tx = self.transaction_over(self.database.begin_migration().await?);

        let applied = tx.schema_version().await?;
        let Some(pending) = migrations.get(applied..) else {
            return Err(newer_release(applied, migrations.len()));
        };
        if pending.is_empty() {
            return tx.commit().await;
        }

        if applied == 0
            && let Some(encoding) = self.narrow_encoding()
        {
            return Err(StoreError::Failed(format!(
                "the database's encoding is {encoding}, which cannot hold all that users write. \
                 Make one with CREATE DATABASE … ENCODING 'UTF8' TEMPLATE template0"
            )));
        }

        let orphans_before = tx.orphaned_rows().await?;
        for (script, version) in pending.iter().zip(applied + 1..) {
            tx.change_schema(*script).await?;
            if version == EMAIL_KEYS_VERSION {
                tx.fill_email_keys().await?;
            }
            tx.run(
                "INSERT INTO schema_migrations (version) VALUES ($1)",
                values![version],
            )
            .await?;
        }
        check_no_new_orphans(&orphans_before, &tx.orphaned_rows().await?)?;

        // A grant that is made after the tables were first withheld is the operator's own.
        let unprotected = if applied < WITHHOLDING_VERSION {
            migrations
        } else {
            pending
        };
        tx.withhold_tables_of(unprotected).await?;

        tx.commit().await
    }
}

/// By table, the number of rows whose parent is missing.
type Orphans = BTreeMap<String, i64>;

impl Transaction {
    /// Also takes the schema's lock.
    async fn schema_version(&mut self) -> Result<usize> {
        let create = "CREATE TABLE IF NOT EXISTS schema_migrations (version BIGINT PRIMARY KEY)";
        self.change_schema(Script::Shared(create)).await?;

        Ok(self.one(SELECT_VERSION, values![]).await?.unwrap_or(0))
    }

    /// On PostgreSQL, takes from other roles what the database's default privileges gave them on the tables that these
    /// scripts create. They could read the hashes, and insert an admin key.
    async fn withhold_tables_of(&mut self, scripts: &[Script<'_>]) -> Result<()> {
        let mut names = vec!["schema_migrations"];
        for script in scripts {
            let (Script::Shared(text) | Script::PerDatabase { postgres: text, .. }) = script;
            let created = text.split("CREATE TABLE ").skip(1);
            names.extend(created.filter_map(|rest| rest.split_whitespace().next()));
        }

        let postgres = &format!(
            "DO $$ DECLARE found record; BEGIN
               FOR found IN
                 SELECT DISTINCT pg_class.oid::regclass AS name,
                        CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END AS role
                 FROM pg_class JOIN pg_default_acl ON defaclrole = relowner, aclexplode(defaclacl)
                 WHERE pg_class.oid IN (SELECT to_regclass(unnest('{{{}}}'::text[])))
                 AND defaclobjtype = 'r' AND defaclnamespace IN (0, relnamespace) AND grantee <> relowner
               LOOP
                 EXECUTE format('REVOKE ALL ON %s FROM %s CASCADE', found.name, found.role);
               END LOOP;
             END $$",
            names.join(",")
        );
        self.change_schema(Script::PerDatabase {
            sqlite: "",
            postgres,
        })
        .await
    }

    async fn orphaned_rows(&mut self) -> Result<Orphans> {
        let rows = decode(self.reader.connection.orphaned_rows().await?)?;
        Ok(rows.into_iter().collect())
    }
}

/// Orphans from before are let be: the `sqlite3` shell leaves them when a row is deleted by hand,
/// and they must not stand in the way of an upgrade.
fn check_no_new_orphans(before: &Orphans, after: &Orphans) -> Result<()> {
    for (table, count) in after {
        if count > before.get(table).unwrap_or(&0) {
            return Err(StoreError::Failed(format!(
                "the upgrade would leave rows of the table {table} without their parent, \
                 so nothing was changed"
            )));
        }
    }

    Ok(())
}

fn newer_release(applied: usize, known: usize) -> StoreError {
    StoreError::Failed(format!(
        "the database was written by a newer release (schema version {applied}; \
         this release knows up to {known}). Upgrade elektrohub, \
         or restore a backup made before the upgrade"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::Location;

    const FAMILY: Script = Script::Shared(
        "CREATE TABLE parents (id BIGINT PRIMARY KEY, name TEXT NOT NULL);
         CREATE TABLE children (parent_id BIGINT REFERENCES parents (id) ON DELETE CASCADE);
         INSERT INTO parents VALUES (1, 'one'), (2, 'two');
         INSERT INTO children VALUES (1), (1), (2);",
    );

    const REBUILD: Script = Script::Shared(
        "CREATE TABLE new_parents (id BIGINT PRIMARY KEY, name TEXT);
         INSERT INTO new_parents SELECT id, name FROM parents;
         DROP TABLE parents;
         ALTER TABLE new_parents RENAME TO parents;",
    );

    const ORPHANING: Script = Script::Shared("DELETE FROM parents WHERE id = 1");

    async fn store_with_family() -> (tempfile::TempDir, Store) {
        let folder = tempfile::tempdir().unwrap();
        let location = Location::Sqlite(folder.path().join("test.db"));
        let store = Store::connect(&location, 1).await.unwrap();
        store.migrate(&[FAMILY]).await.unwrap();

        (folder, store)
    }

    async fn count(store: &Store, table: &str) -> i64 {
        let sql = format!("SELECT COUNT(*) FROM {table}");
        store.read().count(&sql, values![]).await.unwrap()
    }

    async fn delete_first_parent(store: &Store) {
        let mut tx = store.begin().await.unwrap();
        tx.change_schema(ORPHANING).await.unwrap();
        tx.commit().await.unwrap();
    }

    #[tokio::test]
    async fn rebuilding_a_parent_table_loses_no_child_row() {
        let (_folder, store) = store_with_family().await;

        store.migrate(&[FAMILY, REBUILD]).await.unwrap();

        assert_eq!(count(&store, "children").await, 3);
    }

    #[tokio::test]
    async fn a_rebuild_leaves_no_copy_of_the_old_rows() {
        let (folder, store) = store_with_family().await;
        let fill = Script::Shared(
            "WITH RECURSIVE ids (id) AS (SELECT 3 UNION SELECT id + 1 FROM ids WHERE id < 2002)
             INSERT INTO parents SELECT id, 'a password hash' FROM ids",
        );
        store.migrate(&[FAMILY, fill]).await.unwrap();

        store.migrate(&[FAMILY, fill, REBUILD]).await.unwrap();
        drop(store);

        let stored = std::fs::read(folder.path().join("test.db")).unwrap();
        let copies = stored
            .windows(15)
            .filter(|bytes| bytes == b"a password hash");
        assert_eq!(copies.count(), 2000);
    }

    #[tokio::test]
    async fn foreign_keys_hold_again_after_a_rebuild() {
        let (_folder, store) = store_with_family().await;
        store.migrate(&[FAMILY, REBUILD]).await.unwrap();

        delete_first_parent(&store).await;

        assert_eq!(count(&store, "children").await, 1);
    }

    #[tokio::test]
    async fn a_migration_that_orphans_rows_changes_nothing() {
        let (_folder, store) = store_with_family().await;

        let error = store
            .migrate(&[FAMILY, REBUILD, ORPHANING])
            .await
            .unwrap_err();

        assert!(error.to_string().contains("table children"), "{error}");
        assert_eq!(count(&store, "parents").await, 2);
        assert_eq!(count(&store, "schema_migrations").await, 1);
    }

    #[tokio::test]
    async fn foreign_keys_hold_again_after_a_failed_migration() {
        let (_folder, store) = store_with_family().await;
        store.migrate(&[FAMILY, ORPHANING]).await.unwrap_err();

        delete_first_parent(&store).await;

        assert_eq!(count(&store, "children").await, 1);
    }

    #[tokio::test]
    async fn orphans_left_by_hand_do_not_stop_an_upgrade() {
        let (folder, store) = store_with_family().await;
        let shell = rusqlite::Connection::open(folder.path().join("test.db")).unwrap();
        shell
            .execute_batch("PRAGMA foreign_keys = OFF; DELETE FROM parents WHERE id = 1")
            .unwrap();

        store.migrate(&[FAMILY, REBUILD]).await.unwrap();

        assert_eq!(count(&store, "schema_migrations").await, 2);
    }
}
