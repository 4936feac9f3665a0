//! One reader's place in a feed. It holds no queue: only the number of the last event that it was given.

use std::net::IpAddr;
use std::time::Duration;

use bytes::Bytes;
use tokio::sync::watch;
use tokio::time::{Instant, sleep_until};

use super::{Chunk, Recent, check_may_follow, event_id};
use crate::model::common::ids::StreamId;
use crate::model::common::problem::Result;
use crate::model::common::secret::{Secret, SecretHash};
use crate::service::Hub;
use crate::service::access::{self, Caller};
use crate::service::identity::sessions;
use crate::service::metering::streams::{Viewer, no_such_stream};

const HEARTBEAT: Duration = Duration::from_secs(10);
/// A reader that drops this far behind what it had reached is cut off. It loses nothing, since it can resume.
const MAX_LAG: i64 = 30_000;

/// What must still hold before each event.
pub enum Pass {
    Credential {
        token: Secret,
        address: IpAddr,
        origin: Option<String>,
    },
    /// The dashboard's own chart, by session cookie.
    Session(SecretHash),
}

pub struct Subscription {
    hub: Hub,
    pass: Pass,
    stream: StreamId,
    seen: i64,
    /// The least that it has been behind, which is much for a reader that resumes from long ago.
    least_lag: i64,
    opening: Option<Bytes>,
    recent: watch::Receiver<Recent>,
    revocations: watch::Receiver<()>,
    expires_in: Option<Duration>,
}

impl Subscription {
    pub async fn open(
        hub: &Hub,
        pass: Pass,
        stream: StreamId,
        last_event_id: Option<&str>,
    ) -> Result<Self> {
        // Subscribed before the check, so that no revocation can fall between the two.
        let revocations = hub.access.door.changes();
        let expires_in = check(hub, &pass, stream).await?;
        let (_, head) = hub
            .store
            .read()
            .last_events(&[stream.0])
            .await?
            .pop()
            .ok_or_else(no_such_stream)?;
        let resumed = last_event_id.map(|id| {
            let number = id
                .rsplit_once('-')
                .and_then(|(_, number)| number.parse().ok());
            number.filter(|number| *number <= head && event_id(stream, *number) == id)
        });
        let seen = resumed.flatten().unwrap_or(head);
        // The id lets a browser that reconnects before any record resume from here.
        let place = if resumed == Some(None) {
            gap(stream, head)
        } else {
            format!("id: {}\n\n", event_id(stream, seen))
        };
        let opening = Some(format!("retry: 1000\n{place}").into());
        let recent = hub.metering.feeds.join(stream, head);
        Ok(Self {
            hub: hub.clone(),
            pass,
            stream,
            seen,
            least_lag: head - seen,
            opening,
            recent,
            revocations,
            expires_in,
        })
    }

    /// The next frames. `None` closes the feed quietly, for the reader to resume; an error is its last event.
    pub async fn next(&mut self) -> Result<Option<Bytes>> {
        if let Some(opening) = self.opening.take() {
            return Ok(Some(opening));
        }
        let heartbeat_at = Instant::now() + HEARTBEAT;
        loop {
            let (head, shared) = {
                let recent = self.recent.borrow_and_update();
                (recent.head, recent.following(self.seen))
            };
            self.least_lag = self.least_lag.min(head - self.seen);
            if self.hub.draining.is_cancelled() || head - self.seen > self.least_lag + MAX_LAG {
                return Ok(None);
            }
            let frames = if head > self.seen {
                let chunk = if shared.is_some() {
                    shared
                } else {
                    Box::pin(Chunk::read(&self.hub, self.stream, self.seen)).await?
                };
                Some(self.advance(chunk, head))
            } else {
                let wake_at = self
                    .expires_in
                    .map_or(heartbeat_at, |left| heartbeat_at.min(Instant::now() + left));
                tokio::select! {
                    _ = self.recent.changed() => continue,
                    () = self.hub.draining.cancelled() => continue,
                    _ = self.revocations.changed() => None,
                    () = sleep_until(wake_at) => (wake_at == heartbeat_at).then_some(Bytes::from_static(b": heartbeat\n\n")),
                }
            };
            self.expires_in = Box::pin(check(&self.hub, &self.pass, self.stream)).await?;
            if frames.is_some() {
                return Ok(frames);
            }
        }
    }

    fn advance(&mut self, chunk: Option<Chunk>, head: i64) -> Bytes {
        match chunk {
            Some(chunk) if chunk.after == self.seen => {
                self.seen = chunk.last;
                chunk.frames
            }
            pruned => {
                self.seen = pruned.map_or(head, |chunk| chunk.after);
                gap(self.stream, self.seen).into()
            }
        }
    }
}

fn gap(stream: StreamId, resumes_after: i64) -> String {
    format!(
        "id: {}\nevent: gap\ndata: {{\"stream\":\"{stream}\"}}\n\n",
        event_id(stream, resumes_after)
    )
}

/// The same check that a new request would get. Returns how long the credential has left.
async fn check(hub: &Hub, pass: &Pass, stream: StreamId) -> Result<Option<Duration>> {
    match pass {
        Pass::Credential {
            token,
            address,
            origin,
        } => {
            let principal = access::authenticate(
                hub,
                token.expose(),
                Caller {
                    address: *address,
                    origin: origin.as_deref(),
                },
            )
            .await?;
            if principal
                .streams
                .as_ref()
                .is_some_and(|named| !named.contains(&stream))
            {
                return Err(no_such_stream());
            }
            check_may_follow(hub, principal.viewer(), stream).await?;
            let left = principal
                .expires_at()
                .map(|time| time.0.saturating_sub(hub.clock.now().0));
            Ok(left.map(|micros| {
                Duration::from_micros(micros.max(0).unsigned_abs()).min(2 * HEARTBEAT)
            }))
        }
        Pass::Session(token) => {
            let who = Box::pin(sessions::find(hub, *token))
                .await?
                .filter(|who| !who.session.awaits_code);
            let who = who.ok_or_else(|| problem!(InvalidToken, "error-form-expired"))?;
            check_may_follow(hub, Viewer::owner(&who.account.id), stream)
                .await
                .map(|()| None)
        }
    }
}
