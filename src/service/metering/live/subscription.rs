//! One reader's place in a feed. It holds no queue: only the number of the last event that it was
//! given.

use std::time::Duration;

use bytes::Bytes;
use tokio::sync::watch;
use tokio::time::{Instant, sleep_until};

use super::audience::check_may_follow;
use super::chunks::{Chunk, Recent, event_id};
use super::places::Place;
use crate::model::access::scope::Scope;
use crate::model::common::ids::{AccountId, StreamId};
use crate::model::common::party::Party;
use crate::model::common::problem::{Code, Result};
use crate::model::common::secret::{Secret, SecretHash};
use crate::model::common::time::Time;
use crate::model::identity::membership::Role;
use crate::service::Hub;
use crate::service::access::{self, Caller, KeptCaller};
use crate::service::common::shares::{self, Requester, on_behalf_of};
use crate::service::identity::{portal, sessions};
use crate::service::metering::streams::{Viewer, no_such_stream};

const HEARTBEAT: Duration = Duration::from_secs(10);
const HEARTBEAT_FRAME: &[u8] = b": heartbeat\n\n";
/// How long a browser waits before it reconnects.
const RETRY_MILLISECONDS: u32 = 1000;
/// A reader that drops this far behind what it had reached is cut off. It loses nothing, since it
/// can resume.
const MAX_LAG: i64 = 30_000;

/// What must still hold before each event.
pub enum Pass {
    Credential {
        token: Secret,
        caller: KeptCaller,
    },
    /// The dashboard's own chart, by session cookie.
    Session(SecretHash),
}

impl Pass {
    /// Refuses unless its holder may still use the stream with this scope. Work that outlasts a
    /// moment asks this again, so that a revocation ends it.
    pub async fn confirm(&self, hub: &Hub, stream: StreamId, scope: Scope) -> Result<Requester> {
        Ok(check(hub, self, stream, scope).await?.requester)
    }
}

/// Why a reader that had nothing to send stopped waiting.
enum Wakeup {
    /// There may be new events, or the hub is stopping.
    Changed,
    /// Something was revoked, or the credential's time is up.
    CheckDue,
    Heartbeat,
}

/// An open feed, which gives frames of server-sent events.
pub struct Subscription {
    hub: Hub,
    pass: Pass,
    stream: StreamId,
    /// The number of the last event that it was given.
    seen: i64,
    /// The newest event when it opened. Up to there it reads the log itself, since the chunks that others
    /// share may hold a record that has been deleted since.
    opened_at: i64,
    /// The least that it has been behind, which is much for a reader that resumes from long ago.
    least_lag: i64,
    /// The first frame, until it is sent.
    opening: Option<Bytes>,
    recent: watch::Receiver<Recent>,
    revocations: watch::Receiver<()>,
    /// What the credential had left at the last check.
    expires_in: Option<Duration>,
    requester: Requester,
    _place: Place,
}

/// Who a pass showed the reader to be.
struct Checked {
    account_id: AccountId,
    requester: Requester,
    /// What the credential has left.
    expires_in: Option<Duration>,
}

impl Subscription {
    /// Starts after `last_event_id`, or at the present without one. An id that is no place in this
    /// feed also starts at the present, with a `gap` event.
    pub async fn open(
        hub: &Hub,
        pass: Pass,
        stream: StreamId,
        last_event_id: Option<&str>,
    ) -> Result<Self> {
        // Subscribed before the check, so that no revocation can fall between the two.
        let revocations = hub.access.door.changes();
        let Checked {
            account_id,
            requester,
            expires_in,
        } = check(hub, &pass, stream, Scope::ReportsRead).await?;
        let feeds = &hub.metering.feeds;
        let taken = feeds.places.take(&account_id, requester.visitor)?;

        let found = hub.store.read().last_events(&[stream.0]).await?.pop();
        let (_, head) = found.ok_or_else(no_such_stream)?;

        let start = match last_event_id {
            Some(id) => event_number(stream, id, head),
            None => Some(head),
        };
        let seen = start.unwrap_or(head);

        // The id lets a browser that reconnects before any record resume from here.
        let place = if start.is_some() {
            format!("id: {}\n\n", event_id(stream, seen))
        } else {
            gap(stream, head)
        };
        let opening = format!("retry: {RETRY_MILLISECONDS}\n{place}");

        Ok(Self {
            hub: hub.clone(),
            pass,
            stream,
            seen,
            opened_at: head,
            least_lag: head - seen,
            opening: Some(opening.into()),
            recent: feeds.join(&account_id, stream, head),
            revocations,
            expires_in,
            requester,
            _place: taken,
        })
    }

    /// The next frames. `None` closes the feed quietly, for the reader to resume; an error is its
    /// last event.
    pub async fn next(&mut self) -> Result<Option<Bytes>> {
        if let Some(opening) = self.opening.take() {
            return Ok(Some(opening));
        }

        let heartbeat_at = Instant::now() + HEARTBEAT;
        loop {
            // Both under one borrow, which must end before anything is awaited.
            let (head, mut chunk) = {
                let recent = self.recent.borrow_and_update();
                (recent.head, recent.following(self.seen))
            };

            let lag = head - self.seen;
            self.least_lag = self.least_lag.min(lag);
            if self.hub.draining.is_cancelled() || lag > self.least_lag + MAX_LAG {
                return Ok(None);
            }

            let frames = if lag > 0 {
                if chunk.is_none() || self.seen < self.opened_at {
                    match Box::pin(self.read_for_itself()).await {
                        Ok(read) => chunk = read,
                        Err(problem) if problem.code == Code::RateLimited => return Ok(None),
                        Err(problem) => return Err(problem),
                    }
                }
                Some(self.advance(chunk, head))
            } else {
                match self.wait(heartbeat_at).await {
                    Wakeup::Changed => continue,
                    Wakeup::CheckDue => None,
                    Wakeup::Heartbeat => Some(Bytes::from_static(HEARTBEAT_FRAME)),
                }
            };

            // After the read, so that nothing published after a revocation is sent.
            let party = self.requester.party.clone();
            let checking = on_behalf_of(
                party,
                check(&self.hub, &self.pass, self.stream, Scope::ReportsRead),
            );
            self.expires_in = Box::pin(checking).await?.expires_in;
            if frames.is_some() {
                return Ok(frames);
            }
        }
    }

    /// For a reader that is too far behind to share the others' chunks. What it reads counts as a
    /// reply of its own.
    async fn read_for_itself(&self) -> Result<Option<Chunk>> {
        let reading = Chunk::read(&self.hub, self.stream, self.seen);
        let Some(chunk) = on_behalf_of(self.requester.party.clone(), reading).await? else {
            return Ok(None);
        };

        Ok(Some(Chunk {
            frames: shares::hold(&self.hub, &self.requester, chunk.frames)?,
            ..chunk
        }))
    }

    async fn wait(&mut self, heartbeat_at: Instant) -> Wakeup {
        let wake_at = match self.expires_in {
            Some(left) => heartbeat_at.min(Instant::now() + left),
            None => heartbeat_at,
        };

        tokio::select! {
            _ = self.recent.changed() => Wakeup::Changed,
            () = self.hub.draining.cancelled() => Wakeup::Changed,
            _ = self.revocations.changed() => Wakeup::CheckDue,
            () = sleep_until(wake_at) => {
                if wake_at == heartbeat_at {
                    Wakeup::Heartbeat
                } else {
                    Wakeup::CheckDue
                }
            }
        }
    }

    /// Moves past the chunk and gives its frames. If the next events have been pruned, it moves
    /// past those instead and gives a `gap` event.
    fn advance(&mut self, chunk: Option<Chunk>, head: i64) -> Bytes {
        let Some(chunk) = chunk else {
            return self.skip_to(head);
        };
        if chunk.after != self.seen {
            return self.skip_to(chunk.after);
        }

        self.seen = chunk.last;
        chunk.frames
    }

    fn skip_to(&mut self, number: i64) -> Bytes {
        self.seen = number;
        gap(self.stream, number).into()
    }
}

/// The number in an event id, if this stream can have given that id.
fn event_number(stream: StreamId, id: &str, head: i64) -> Option<i64> {
    let (_, number) = id.rsplit_once('-')?;
    let number = number.parse().ok()?;

    let is_ours = number <= head && event_id(stream, number) == id;
    is_ours.then_some(number)
}

/// The event that tells a reader that it has missed records.
fn gap(stream: StreamId, resumes_after: i64) -> String {
    let id = event_id(stream, resumes_after);
    format!("id: {id}\nevent: gap\ndata: {{\"stream\":\"{stream}\"}}\n\n")
}

/// The same check that a new request would get.
async fn check(hub: &Hub, pass: &Pass, stream: StreamId, scope: Scope) -> Result<Checked> {
    match pass {
        Pass::Credential { token, caller } => {
            check_credential(hub, token, caller.as_caller(), stream, scope).await
        }
        Pass::Session(token) => check_session(hub, *token, stream, scope).await,
    }
}

async fn check_credential(
    hub: &Hub,
    token: &Secret,
    caller: Caller<'_>,
    stream: StreamId,
    scope: Scope,
) -> Result<Checked> {
    let principal = access::check_again(hub, token.expose(), caller).await?;

    match &principal.streams {
        // Only a subscriber token names streams, and it has no scopes.
        Some(named) if !named.contains(&stream) => return Err(no_such_stream()),
        Some(_) => {}
        None => principal.require(scope.as_str())?,
    }
    check_may_follow(hub, principal.viewer(), stream).await?;

    let expires_at = principal.expires_at();
    Ok(Checked {
        account_id: principal.account_id.clone(),
        requester: Requester::new(principal.party(), caller.address),
        expires_in: expires_at.map(|expires_at| time_left(hub.clock.now(), expires_at)),
    })
}

/// Capped, since the next heartbeat brings a new check anyway.
fn time_left(now: Time, expires_at: Time) -> Duration {
    let micros = expires_at.0.saturating_sub(now.0).max(0);
    Duration::from_micros(micros.unsigned_abs()).min(2 * HEARTBEAT)
}

async fn check_session(
    hub: &Hub,
    token: SecretHash,
    stream: StreamId,
    scope: Scope,
) -> Result<Checked> {
    let found = match Box::pin(sessions::find(hub, token)).await? {
        None => Box::pin(portal::find(hub, token)).await?,
        found => found,
    };
    let who = match found {
        Some(who) if !who.session.awaits_code => who,
        _ => return Err(problem!(InvalidToken, "error-form-expired")),
    };

    who.check_second_factor()?;
    if scope != Scope::ReportsRead && who.role < Role::Developer {
        return Err(problem!(Forbidden, "error-role"));
    }
    check_may_follow(hub, Viewer::owner(&who.account.id), stream).await?;

    let account_id: AccountId = who.account.id;
    Ok(Checked {
        requester: Requester {
            party: Party::Person(who.login.user.id),
            visitor: None,
        },
        account_id,
        expires_in: None,
    })
}
