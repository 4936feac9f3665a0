//! The check that a database is opened with its own master key, and all that depends on that key.

use std::path::Path;

use crate::store::driver::{Script, sqlite};
use crate::store::{Reader, Result, StoreError, Transaction};

/// The keys of a table that one step of a rotation takes.
const KEYS_PER_STEP: i64 = 200;

/// A column whose values were made with the master key.
pub struct KeyedColumn {
    pub table: &'static str,
    pub name: &'static str,
    /// The start of the table's primary key.
    key: &'static str,
    pub content: Content,
}

#[derive(Clone, Copy)]
pub enum Content {
    /// With the SQL for the owner that each value is sealed to.
    Sealed(&'static str),
    Hashed,
}

const fn sealed(table: &'static str, name: &'static str, key: &'static str) -> KeyedColumn {
    KeyedColumn {
        table,
        name,
        key,
        content: Content::Sealed(key),
    }
}

const fn hashed(table: &'static str, name: &'static str, key: &'static str) -> KeyedColumn {
    KeyedColumn {
        table,
        name,
        key,
        content: Content::Hashed,
    }
}

pub const KEYED_COLUMNS: &[KeyedColumn] = &[
    sealed("signing_keys", "sealed_private_key", "kid"),
    sealed("users", "sealed_totp_secret", "id"),
    sealed("webhooks", "sealed_secret", "id"),
    sealed("webhooks", "sealed_old_secret", "id"),
    sealed("deliveries", "sealed_response", "id"),
    sealed("idempotent_replies", "sealed_body", "hash"),
    sealed("pushed_requests", "sealed", "hash"),
    KeyedColumn {
        content: Content::Sealed("session_hash || ' ' || slot"),
        ..sealed("reveals", "sealed", "session_hash")
    },
    hashed("recovery_codes", "hash", "user_id"),
    hashed("refresh_tokens", "family", "grant_id"),
    hashed("device_codes", "user_code_hash", "hash"),
];

/// Their rows expire, and could not be found under another key.
const DROPPED_TABLES: [&str; 2] = ["form_submissions", "throttles"];

pub struct KeyedValue {
    pub key: String,
    /// What it is sealed to, if it is sealed.
    pub owner: String,
    pub value: String,
}

joined!(KeyedValue, [key, owner, value]);

impl Reader {
    /// What the master key must sign a fixed text to. `None` in a new database.
    pub async fn master_key_tag(&mut self) -> Result<Option<String>> {
        let sql = "SELECT tag FROM master_key_check";
        self.one(sql, values![]).await
    }
}

impl Transaction {
    /// The tag that stands afterwards, which is another node's if that one came first.
    pub async fn offer_master_key_tag(&mut self, tag: &str) -> Result<Option<String>> {
        let sql = "INSERT INTO master_key_check (id, tag) VALUES (1, $1) ON CONFLICT DO NOTHING";
        self.run(sql, values![tag]).await?;

        self.master_key_tag().await
    }
}

impl Reader {
    pub async fn sealed_lineage(&mut self) -> Result<Option<String>> {
        let sql = "SELECT sealed_lineage FROM master_key_check WHERE sealed_lineage IS NOT NULL";
        self.one(sql, values![]).await
    }

    /// The next values in the order of their keys. All that share a key come together.
    pub async fn keyed_values(
        &mut self,
        column: &KeyedColumn,
        after: &str,
    ) -> Result<Vec<KeyedValue>> {
        let KeyedColumn {
            table,
            name,
            key,
            content,
        } = column;
        let owner = match content {
            Content::Sealed(owner) => owner,
            Content::Hashed => key,
        };

        let sql = format!(
            "SELECT {key}, {owner}, {name} FROM {table} WHERE {name} IS NOT NULL AND {key} IN
                 (SELECT DISTINCT {key} FROM {table} WHERE {key} > $1 AND {name} IS NOT NULL ORDER BY {key} LIMIT $2)
             ORDER BY {key}"
        );
        self.all(&sql, values![after, KEYS_PER_STEP]).await
    }
}

impl Transaction {
    pub async fn replace_keyed_value(
        &mut self,
        column: &KeyedColumn,
        old: &KeyedValue,
        new: &str,
    ) -> Result<()> {
        let KeyedColumn {
            table, name, key, ..
        } = column;
        let sql = format!("UPDATE {table} SET {name} = $1 WHERE {key} = $2 AND {name} = $3");

        self.run(&sql, values![new, old.key, old.value]).await
    }

    pub async fn replace_master_key(&mut self, tag: &str, sealed_lineage: &str) -> Result<()> {
        for table in DROPPED_TABLES {
            self.change_schema(Script::Shared(&format!("DELETE FROM {table}")))
                .await?;
        }

        let sql = "UPDATE master_key_check SET tag = $1, sealed_lineage = $2";
        self.run(sql, values![tag, sealed_lineage]).await
    }

    /// On PostgreSQL. Keeps any node from starting until this transaction ends, and counts the
    /// connections of those that already run.
    pub async fn shut_out_other_nodes(&mut self) -> Result<i64> {
        self.change_schema(Script::Shared("LOCK TABLE master_key_check"))
            .await?;

        let sql = "SELECT COUNT(*) FROM pg_stat_activity
                   WHERE datname = current_database() AND pid <> pg_backend_pid()
                   AND (application_name = 'elektrohub' OR usename = current_user AND backend_type = 'client backend')";
        self.count(sql, values![]).await
    }
}

/// Rewrites an SQLite file, whose free pages and log still hold what was overwritten.
pub fn erase_old_pages(file: &Path) -> Result<()> {
    let connection = sqlite::connect(file)?;
    connection.execute_batch("VACUUM")?;

    let is_busy: bool =
        connection.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |row| row.get(0))?;
    if is_busy {
        return Err(StoreError::Failed("another process is reading it".into()));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::{Location, Store};

    #[tokio::test]
    async fn a_rotation_knows_every_sealed_column() {
        let folder = tempfile::tempdir().unwrap();
        let location = Location::Sqlite(folder.path().join("test.db"));
        let store = Store::open(&location, 1).await.unwrap();

        let sql = "SELECT tables.name, columns.name FROM sqlite_master AS tables, pragma_table_info(tables.name) AS columns
                   WHERE columns.name LIKE '%sealed%' AND tables.name <> 'master_key_check'";
        let columns: Vec<(String, String)> = store.read().all(sql, values![]).await.unwrap();

        assert!(!columns.is_empty());
        for (table, name) in columns {
            let is_listed = KEYED_COLUMNS
                .iter()
                .any(|it| it.table == table && it.name == name);
            assert!(
                is_listed || DROPPED_TABLES.contains(&&*table),
                "{table}.{name}"
            );
        }
    }
}
