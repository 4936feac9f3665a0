//! Ending an exchange whose credential has ended, or that has gone silent.
//!
//! It is asked before any of the exchange's bytes move, so nothing passes once a revocation has
//! returned. One timer for each connection covers the exchanges in which nothing moves.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use parking_lot::Mutex;
use tokio::sync::OwnedSemaphorePermit;
use tokio::time::{Sleep, sleep};
use tokio_util::sync::CancellationToken;

use crate::http::edge::{Arrival, RequestId};
use crate::model::common::problem::{Problem, Result};
use crate::model::common::time::uptime;
use crate::service::access::lease::Lease;

/// Also how long a request goes by its first check. So a short one is checked only once, and one
/// that rolls its own key gets its answer.
const TICK: Duration = Duration::from_millis(500);
/// How long a stream that may never end goes on after shutdown has begun.
const DRAIN_GRACE: Duration = Duration::from_secs(5);

/// Why an exchange must end.
pub enum Alarm {
    Refused(Problem),
    Silence,
    Shutdown,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    AwaitingResponse,
    Body,
    /// An event stream or a WebSocket.
    Endless,
}

pub struct Watchdog {
    state: Mutex<State>,
    has_moved: AtomicBool,
    draining: CancellationToken,
}

#[derive(Default)]
struct State {
    watched: Option<Watched>,
    /// It is left running from one request to the next, which costs less than setting it for each.
    timer: Option<Pin<Box<Sleep>>>,
}

/// The times are in [`uptime`].
struct Watched {
    id: RequestId,
    stage: Stage,
    lease: Option<Arc<Lease>>,
    /// A check that has gone to the database.
    checking: Option<BoxFuture<'static, Result<()>>>,
    started: Duration,
    is_due: bool,
    patience: Duration,
    moved_at: Duration,
    closes_at: Option<Duration>,
}

/// An exchange is watched, and has its place, until this is dropped.
pub struct Watch {
    watchdog: Arc<Watchdog>,
    _place: OwnedSemaphorePermit,
}

impl Watchdog {
    pub fn new(draining: CancellationToken) -> Self {
        Self {
            state: Mutex::default(),
            has_moved: AtomicBool::new(false),
            draining,
        }
    }

    /// `patience` is the longest silence until the response begins.
    pub fn watch(
        self: &Arc<Self>,
        arrival: &Arrival,
        lease: Option<Lease>,
        patience: Duration,
        place: OwnedSemaphorePermit,
    ) -> Watch {
        self.state.lock().watched = Some(Watched {
            id: arrival.id,
            stage: Stage::AwaitingResponse,
            lease: lease.map(Arc::new),
            checking: None,
            started: arrival.started,
            is_due: false,
            patience,
            moved_at: arrival.started,
            closes_at: None,
        });

        Watch {
            watchdog: self.clone(),
            _place: place,
        }
    }

    pub fn note_progress(&self) {
        self.has_moved.store(true, Relaxed);
    }

    /// Whether a response that has begun may go on. It is too late for a refusal, so the reason goes
    /// to the log.
    pub fn poll_stream(&self, context: &mut Context<'_>) -> Poll<bool> {
        let mut state = self.state.lock();
        let id = match &state.watched {
            Some(watched) if watched.stage != Stage::AwaitingResponse => watched.id,
            _ => return Poll::Ready(true),
        };

        let reason = match ready!(self.poll_check(&mut state, context)) {
            Ok(()) => return Poll::Ready(true),
            Err(Alarm::Refused(problem)) => problem.code.as_str(),
            Err(Alarm::Silence) => "stream_timeout",
            Err(Alarm::Shutdown) => "shutdown",
        };
        tracing::info!(request_id = id.as_str(), reason, "a stream was closed");
        Poll::Ready(false)
    }

    fn poll_check(&self, state: &mut State, context: &mut Context<'_>) -> Poll<Result<(), Alarm>> {
        let Some(watched) = &mut state.watched else {
            return Poll::Ready(Ok(()));
        };

        let timer = state.timer.get_or_insert_with(|| Box::pin(sleep(TICK)));
        while timer.poll_unpin(context).is_ready() {
            let next = self.tick(watched)?;
            timer.set(sleep(next));
        }

        if watched.is_due
            && let Some(lease) = &watched.lease
        {
            let checking = watched.checking.get_or_insert_with(|| {
                let lease = lease.clone();
                async move { lease.check().await }.boxed()
            });

            let checked = ready!(checking.poll_unpin(context));
            watched.checking = None;
            checked.map_err(Alarm::Refused)?;
        }

        Poll::Ready(Ok(()))
    }

    /// Returns the time until the next tick.
    fn tick(&self, watched: &mut Watched) -> Result<Duration, Alarm> {
        let now = uptime();

        if self.has_moved.swap(false, Relaxed) {
            watched.moved_at = now;
        }
        if now >= watched.moved_at + watched.patience {
            return Err(Alarm::Silence);
        }
        if watched.stage == Stage::Endless
            && self.draining.is_cancelled()
            && now >= *watched.closes_at.get_or_insert(now + DRAIN_GRACE)
        {
            return Err(Alarm::Shutdown);
        }

        let until_due = (watched.started + TICK).saturating_sub(now);
        watched.is_due = until_due.is_zero();
        Ok(if watched.is_due { TICK } else { until_due })
    }
}

impl Watch {
    pub fn watchdog(&self) -> &Arc<Watchdog> {
        &self.watchdog
    }

    /// Whether to go on waiting for the response.
    pub fn poll_waiting(&self, context: &mut Context<'_>) -> Poll<Result<(), Alarm>> {
        self.watchdog
            .poll_check(&mut self.watchdog.state.lock(), context)
    }

    pub fn advance(&self, stage: Stage, patience: Duration) {
        if let Some(watched) = &mut self.watchdog.state.lock().watched {
            watched.stage = stage;
            watched.patience = patience;
        }
        self.watchdog.note_progress();
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.watchdog.state.lock().watched = None;
    }
}
