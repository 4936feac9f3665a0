//! Who may follow a stream, and the tokens that pass that right on.

use crate::model::access::revocation::{Revoked, Subject};
use crate::model::access::subscriber::{DEFAULT_TTL, MAX_STREAMS, MAX_TTL, SubscriberToken};
use crate::model::common::ids::{AccountId, StreamId};
use crate::model::common::names::check_range;
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::common::time::Time;
use crate::service::Hub;
use crate::service::access::{Credential, Dependent};
use crate::service::metering::streams::{Viewer, no_such_stream, parse_id};

/// Who may follow a stream. Cached under the revocation protocol, so making a stream private closes
/// its feeds.
pub struct Audience {
    stream: StreamId,
    account_id: AccountId,
    private: bool,
}

impl Dependent for Audience {
    fn depends_on(&self, revoked: &Revoked) -> bool {
        revoked.includes(Subject::Stream(self.stream))
            || revoked.includes(Subject::Account(&self.account_id))
    }
}

/// A stream that the viewer may not follow is answered like one that does not exist.
pub(super) async fn check_may_follow(
    hub: &Hub,
    viewer: Viewer<'_>,
    stream: StreamId,
) -> Result<()> {
    // Boxed only when it runs, since each open feed holds this future.
    let load = async {
        let (account_id, private) = Box::pin(hub.store.read().stream_audience(stream))
            .await?
            .ok_or_else(no_such_stream)?;
        Ok(Audience {
            stream,
            account_id,
            private,
        })
    };
    let audience = hub.metering.audiences.get_or_load(stream, load).await?;

    if audience.account_id != *viewer.account_id {
        return Err(no_such_stream());
    }
    if audience.private && viewer.is_public {
        return Err(no_such_stream());
    }

    Ok(())
}

/// A subscriber token for these streams, and when it expires, which is never after its parent.
pub async fn mint_token(
    hub: &Hub,
    parent: &Credential,
    streams: &[String],
    ttl: Option<i64>,
) -> Result<(Secret, Time)> {
    let ttl = check_range("ttl", ttl.unwrap_or(DEFAULT_TTL), 1, MAX_TTL)?;
    if streams.is_empty() {
        return Err(invalid!("streams", "error-empty"));
    }
    if streams.len() > MAX_STREAMS {
        return Err(invalid!("streams", "error-too-many", max = MAX_STREAMS));
    }

    let streams = streams
        .iter()
        .map(|id| parse_id(id))
        .collect::<Result<Vec<_>>>()?;
    for stream in &streams {
        check_may_follow(hub, parent.viewer(), *stream).await?;
    }

    let mut expires_at = hub.clock.now().plus(ttl);
    if let Some(parent_expires_at) = parent.expires_at() {
        expires_at = expires_at.min(parent_expires_at);
    }

    let token = SubscriberToken {
        parent: parent.as_parent(),
        streams,
        expires_at,
    };
    Ok((token.encode(&hub.vault), expires_at))
}
