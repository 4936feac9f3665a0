//! Streams.

use crate::model::common::cursor::Cursor;
use crate::model::common::ids::{AccountId, StreamId};
use crate::model::common::time::Time;
use crate::model::metering::stream::{Fields, Stream};
use crate::store::driver::ROW_LOCK;
use crate::store::rows::{NEWEST_FIRST, Table};
use crate::store::sized::{Portion, READ_BYTES, size_of, unless_large};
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
    pub account_id: AccountId,
    pub fields: Fields,
    /// The number of the newest event in the stream's live feed.
    pub last_event: i64,
    /// No record is later than this, so a later one needs no search for a duplicate.
    pub newest_time: Time,
}

table!(
    StreamHead,
    "streams",
    [id, account_id, fields, last_event, newest_time]
);

/// Which of an account's streams a list holds.
#[derive(Clone, Copy)]
pub enum Listing {
    All,
    PublicOnly,
}

impl Reader {
    pub async fn stream(&mut self, account_id: &AccountId, id: StreamId) -> Result<Option<Stream>> {
        self.find("account_id = $1 AND id = $2", values![account_id, id])
            .await
    }

    /// One page, newest first. It is shorter than `limit` if the streams are large.
    pub async fn streams(
        &mut self,
        account_id: &AccountId,
        listing: Listing,
        after: Option<Cursor>,
        limit: usize,
    ) -> Result<Portion<Stream>> {
        let filter = match listing {
            Listing::All => "",
            Listing::PublicOnly => "AND private = 0",
        };
        let size = size_of(&["name", "COALESCE(description, '')", "metadata", "fields"]);
        let metadata = unless_large("metadata", &size, "$5");
        let fields = unless_large("fields", &size, "$5");
        let sql = format!(
            "SELECT id, account_id, name, description, timezone, private, {metadata}, {fields},
             created_at, updated_at, {size}
             FROM streams WHERE account_id = $1 {filter} AND {NEWEST_FIRST}"
        );

        // Not `page_values`, since a stream's id is stored as a number.
        let after = after.unwrap_or_else(|| Cursor::new(i64::MAX, ""));
        let after_id = StreamId::parse(&after.id).unwrap_or(StreamId(0));
        let values = values![account_id, after.position, after_id];

        self.all_within(&sql, values, limit, READ_BYTES).await
    }

    /// The id and the time of the last change of each of the newest streams.
    pub async fn stream_versions(
        &mut self,
        account_id: &AccountId,
        listing: Listing,
        limit: usize,
    ) -> Result<Vec<(StreamId, Time)>> {
        let sql = match listing {
            Listing::All => {
                "SELECT id, updated_at FROM streams WHERE account_id = $1
                 ORDER BY created_at DESC, id DESC LIMIT $2"
            }
            Listing::PublicOnly => {
                "SELECT id, updated_at FROM streams WHERE account_id = $1 AND private = 0
                 ORDER BY created_at DESC, id DESC LIMIT $2"
            }
        };

        self.all(sql, values![account_id, limit]).await
    }

    /// The owner of a stream and whether it is private.
    pub async fn stream_audience(&mut self, id: StreamId) -> Result<Option<(AccountId, bool)>> {
        let sql = "SELECT account_id, private FROM streams WHERE id = $1";
        self.one(sql, values![id]).await
    }

    pub async fn count_public_streams(&mut self, account_id: &AccountId) -> Result<i64> {
        let sql = "SELECT COUNT(*) FROM streams WHERE account_id = $1 AND private = 0";
        self.count(sql, values![account_id]).await
    }
}

impl Transaction {
    /// Every change to a stream or its records starts here, which keeps feed events in commit
    /// order.
    pub async fn lock_stream(
        &mut self,
        account_id: &AccountId,
        id: StreamId,
    ) -> Result<Option<StreamHead>> {
        let mut heads = self.lock_streams(&[(account_id, id)]).await?;
        Ok(heads.pop().flatten())
    }

    /// In the order given, and in one round trip. A head is `None` where the account named with it
    /// has no such stream.
    pub async fn lock_streams(
        &mut self,
        streams: &[(&AccountId, StreamId)],
    ) -> Result<Vec<Option<StreamHead>>> {
        let sql = format!(
            "SELECT {} FROM streams WHERE account_id = $1 AND id = $2 {ROW_LOCK}",
            StreamHead::SELECTED
        );
        let locks = streams
            .iter()
            .map(|(account_id, id)| Statement::new(&sql, values![*account_id, *id]))
            .collect();

        let outcomes = self.reader.connection.run_all(locks).await?;
        outcomes
            .into_iter()
            .map(|outcome| Ok(decode(outcome)?.pop()))
            .collect()
    }

    /// Saves the parts of the head that writing records moves.
    pub async fn advance_stream(&mut self, head: &StreamHead) -> Result<()> {
        let sql = "UPDATE streams SET last_event = $2, newest_time = $3 WHERE id = $1";
        let values = values![head.id, head.last_event, head.newest_time];

        self.run(sql, values).await
    }

    /// Leaves the stream's data for the janitor. False if the account has no such stream.
    pub async fn delete_stream(&mut self, account_id: &AccountId, id: StreamId) -> Result<bool> {
        let sql = "DELETE FROM streams WHERE account_id = $1 AND id = $2";
        let found = self.changes(sql, values![account_id, id]).await?;

        if found {
            let sql = "INSERT INTO discarded_streams (id) VALUES ($1)";
            self.run(sql, values![id]).await?;
        }

        Ok(found)
    }
}
