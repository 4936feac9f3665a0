//! Binding the database to one master key.

use crate::store::{Reader, Result, Transaction};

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
