//! Large imports on their way into a stream.

use crate::model::common::ids::{AccountId, StreamId};
use crate::model::common::time::Time;
use crate::store::{Reader, Result, Transaction};

crate::model::named_enum!(ImportState {
    Staging = "staging",
    Accepted = "accepted",
    Abandoned = "abandoned",
});

column!(named ImportState);

#[derive(Clone, Debug)]
pub struct StagedImport {
    pub id: String,
    pub stream_id: StreamId,
    pub account_id: AccountId,
    pub replaces: bool,
    pub state: ImportState,
    pub parts: usize,
    pub leased_until: Time,
}

table!(
    StagedImport,
    "imports",
    [
        id,
        stream_id,
        account_id,
        replaces,
        state,
        parts,
        leased_until
    ]
);

impl Reader {
    /// Those whose lease ended by `time`.
    pub async fn imports_leased_until(&mut self, time: Time) -> Result<Vec<StagedImport>> {
        self.select("leased_until <= $1 ORDER BY leased_until", values![time])
            .await
    }

    /// Its state, its parts in all, and those that are put aside now.
    pub async fn import_under_way(
        &mut self,
        stream: StreamId,
    ) -> Result<Option<(ImportState, (i64, i64))>> {
        let sql = "SELECT state, parts, (SELECT COUNT(*) FROM import_parts WHERE import_id = imports.id)
                   FROM imports WHERE stream_id = $1 AND state <> $2 ORDER BY leased_until DESC LIMIT 1";
        self.one(sql, values![stream, ImportState::Abandoned]).await
    }

    /// Its number and its lines.
    pub async fn first_import_part(&mut self, id: &str) -> Result<Option<(i64, String)>> {
        let sql =
            "SELECT number, lines FROM import_parts WHERE import_id = $1 ORDER BY number LIMIT 1";
        self.one(sql, values![id]).await
    }
}

impl Transaction {
    /// Saves the import's progress, unless its state is no longer `from`.
    pub async fn advance_import(
        &mut self,
        import: &StagedImport,
        from: ImportState,
    ) -> Result<bool> {
        let sql = "UPDATE imports SET state = $2, parts = $3, leased_until = $4
                   WHERE id = $1 AND state = $5";
        self.changes(
            sql,
            values![
                import.id,
                import.state,
                import.parts,
                import.leased_until,
                from
            ],
        )
        .await
    }

    pub async fn add_import_part(&mut self, id: &str, number: usize, lines: &str) -> Result<()> {
        let sql = "INSERT INTO import_parts (import_id, number, lines) VALUES ($1, $2, $3)";
        self.run(sql, values![id, number, lines]).await
    }

    /// False if somebody else has taken it.
    pub async fn take_import_part(&mut self, id: &str, number: i64) -> Result<bool> {
        let sql = "DELETE FROM import_parts WHERE import_id = $1 AND number = $2";
        self.changes(sql, values![id, number]).await
    }

    pub async fn delete_import(&mut self, id: &str) -> Result<()> {
        self.run("DELETE FROM imports WHERE id = $1", values![id])
            .await
    }
}
