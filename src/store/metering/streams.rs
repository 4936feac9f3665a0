//! Streams.

use crate::model::common::cursor::Cursor;
use crate::model::common::ids::StreamId;
use crate::model::common::time::Time;
use crate::model::metering::stream::{Fields, Stream};
use crate::store::driver::ROW_LOCK;
use crate::store::rows::{NEWEST_FIRST, Table};
use crate::store::{Reader, Result, Statement, Transaction, decode};

column!(json Fields);

table!(
    Stream,
    "streams",
    [
        id,
        account_id,
        name,
        description,
        timezone,
        private,
        metadata,
        fields,
        created_at,
        updated_at
    ]
);

/// What writing records needs to know about a stream.
#[derive(Debug)]
pub struct StreamHead {
    pub id: StreamId,
    pub account_id: String,
    pub fields: Fields,
    pub last_event: i64,
    /// No record is later than this, so a later one needs no search for a duplicate.
    pub newest_time: Time,
}

table!(
    StreamHead,
    "streams",
    [id, account_id, fields, last_event, newest_time]
);

impl Reader {
    pub async fn stream(&mut self, account_id: &str, id: StreamId) -> Result<Option<Stream>> {
        self.find("account_id = $1 AND id = $2", values![account_id, id])
            .await
    }

    pub async fn streams(
        &mut self,
        account_id: &str,
        public_only: bool,
        after: Option<Cursor>,
        limit: usize,
    ) -> Result<Vec<Stream>> {
        let filter = if public_only { "AND private = 0" } else { "" };
        let (position, id) = after.map_or((i64::MAX, None), |cursor| {
            (cursor.position, StreamId::parse(&cursor.id))
        });
        let values = values![account_id, position, id.unwrap_or(StreamId(0)), limit];
        self.select(
            &format!("account_id = $1 {filter} AND {NEWEST_FIRST}"),
            values,
        )
        .await
    }

    /// The owner of a stream and whether it is private.
    pub async fn stream_audience(&mut self, id: StreamId) -> Result<Option<(String, bool)>> {
        self.one(
            "SELECT account_id, private FROM streams WHERE id = $1",
            values![id],
        )
        .await
    }

    pub async fn count_public_streams(&mut self, account_id: &str) -> Result<i64> {
        self.count(
            "SELECT COUNT(*) FROM streams WHERE account_id = $1 AND private = 0",
            values![account_id],
        )
        .await
    }
}

impl Transaction {
    /// Every change to a stream or its records starts here, which keeps feed events in commit order.
    pub async fn lock_stream(
        &mut self,
        account_id: &str,
        id: StreamId,
    ) -> Result<Option<StreamHead>> {
        Ok(self
            .lock_streams(&[(account_id, id)])
            .await?
            .pop()
            .flatten())
    }

    /// In the order given, and in one round trip.
    pub async fn lock_streams(
        &mut self,
        streams: &[(&str, StreamId)],
    ) -> Result<Vec<Option<StreamHead>>> {
        let sql = format!(
            "SELECT {} FROM streams WHERE account_id = $1 AND id = $2 {ROW_LOCK}",
            StreamHead::SELECTED
        );
        let locks = streams
            .iter()
            .map(|(account_id, id)| Statement::new(&sql, values![*account_id, *id]))
            .collect();
        self.reader
            .0
            .run_all(locks)
            .await?
            .into_iter()
            .map(|outcome| Ok(decode(outcome)?.pop()))
            .collect()
    }

    pub async fn advance_stream(&mut self, head: &StreamHead) -> Result<()> {
        self.run(
            "UPDATE streams SET last_event = $2, newest_time = $3 WHERE id = $1",
            values![head.id, head.last_event, head.newest_time],
        )
        .await
    }

    /// Before an account is deleted: leaves its streams' data for the janitor.
    pub async fn discard_streams_of(&mut self, account_id: &str) -> Result<()> {
        let sql = "INSERT INTO discarded_streams (id) SELECT id FROM streams WHERE account_id = $1";
        self.run(sql, values![account_id]).await
    }

    pub async fn delete_stream(&mut self, account_id: &str, id: StreamId) -> Result<bool> {
        let found = self
            .changes(
                "DELETE FROM streams WHERE account_id = $1 AND id = $2",
                values![account_id, id],
            )
            .await?;
        if found {
            self.run(
                "INSERT INTO discarded_streams (id) VALUES ($1)",
                values![id],
            )
            .await?;
        }
        Ok(found)
    }
}
