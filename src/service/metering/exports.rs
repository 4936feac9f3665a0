//! A stream's records as a CSV file, made a piece at a time as its reader takes them.

use std::sync::Arc;

use bytes::Bytes;

use super::live::Pass;
use super::records::Selection;
use crate::model::access::scope::Scope;
use crate::model::common::problem::Result;
use crate::model::metering::export::{Columns, Dialect, Sheet};
use crate::model::metering::record::Record;
use crate::model::metering::stream::Stream;
use crate::runtime::bulk::blocking;
use crate::service::Hub;
use crate::service::common::shares::{self, Requester, on_behalf_of};
use crate::store::metering::RecordRange;

const RECORDS_PER_READ: usize = 2000;
/// Fewer records are read at once where their rows would have more cells than this.
const CELLS_PER_PIECE: usize = 100_000;

pub struct Export {
    hub: Hub,
    pass: Pass,
    requester: Requester,
    sheet: Arc<Sheet>,
    /// Until it is sent.
    header: Option<Vec<u8>>,
    unread: Unread,
}

/// `None` once all has been read.
struct Unread(Option<RecordRange>);

impl Unread {
    async fn next(&mut self, hub: &Hub, limit: usize) -> Result<Option<Vec<Record>>> {
        let Some(range) = self.0 else {
            return Ok(None);
        };

        let found = hub.store.read().records(range, limit).await?;
        self.0 = found
            .last_before_more(limit)
            .map(|last| range.past(last.time));
        Ok(Some(found.rows))
    }
}

impl Export {
    /// It goes through the records once, since the header must name all their values.
    pub async fn open(
        hub: &Hub,
        pass: Pass,
        stream: &Stream,
        selection: Selection,
        dialect: Dialect,
    ) -> Result<Self> {
        let range = selection.range(stream.id)?;
        let requester = pass.confirm(hub, stream.id, Scope::ReportsRead).await?;
        let _permit = hub
            .metering
            .exporting
            .take(&requester.party.to_string(), 1)
            .await?;

        let mut columns = Columns::default();
        let mut unread = Unread(Some(range));
        while let Some(records) = unread.next(hub, RECORDS_PER_READ).await? {
            columns = blocking(move || columns.include(&records).map(|()| columns)).await?;
        }

        let sheet = Sheet {
            columns,
            zone: stream.zone()?,
            dialect,
        };
        Ok(Self {
            hub: hub.clone(),
            pass,
            requester,
            header: Some(sheet.header()?),
            sheet: Arc::new(sheet),
            unread: Unread(Some(range)),
        })
    }

    /// The next piece of the file.
    pub async fn next(&mut self) -> Result<Option<Bytes>> {
        on_behalf_of(self.requester.party.clone(), self.read_piece()).await
    }

    async fn read_piece(&mut self) -> Result<Option<Bytes>> {
        let Some(range) = self.unread.0 else {
            return Ok(None);
        };

        let limit = RECORDS_PER_READ.min(CELLS_PER_PIECE / (self.sheet.columns.count() + 1));
        let records = self
            .unread
            .next(&self.hub, limit)
            .await?
            .unwrap_or_default();
        let sheet = self.sheet.clone();
        let rows = blocking(move || sheet.rows(&records)).await?;

        // After the read, so that nothing written after a revocation is sent.
        self.pass
            .confirm(&self.hub, range.stream, Scope::ReportsRead)
            .await?;

        let piece = [self.header.take().unwrap_or_default(), rows].concat();
        shares::hold(&self.hub, &self.requester, piece.into()).map(Some)
    }
}
