//! What a handler leaves unread of a request's body.
//!
//! The next request on the connection comes after it. So it is read to its end, or else the reply
//! says that the connection closes: a proxy would otherwise send somebody else's request into it.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use axum::http::{HeaderMap, header};
use bytes::Bytes;
use http_body_util::BodyExt;
use hyper::body::{Body, Frame, Incoming, SizeHint};
use parking_lot::Mutex;

const MAX_DRAINED_BYTES: u64 = 256 << 10;
const DRAIN_TIMEOUT: Duration = Duration::from_secs(1);

/// A request's body, of which the edge keeps a clone while the handler has the other.
#[derive(Clone)]
pub struct SharedBody(Arc<Mutex<State>>);

struct State {
    body: Incoming,
    progress: Progress,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    /// A client that sent `Expect: 100-continue` has not been told to go on.
    Unread,
    Begun,
    Awaited,
    /// A chunked body does not know this of itself.
    Ended,
    Broken,
}

impl SharedBody {
    pub fn new(body: Incoming) -> Self {
        Self(Arc::new(Mutex::new(State {
            body,
            progress: Progress::Unread,
        })))
    }

    /// The client left, or sent something that is not a body.
    pub fn is_broken(&self) -> bool {
        self.0.lock().progress == Progress::Broken
    }

    /// Its reader is waiting for the client to send more.
    pub fn is_awaited(&self) -> bool {
        self.0.lock().progress == Progress::Awaited
    }

    /// Reads and drops the rest if that is small and comes soon. False if some remains.
    pub async fn drain(mut self, request: &HeaderMap) -> bool {
        if self.is_end_stream() {
            return true;
        }

        let awaits_leave =
            self.0.lock().progress == Progress::Unread && request.contains_key(header::EXPECT);
        if self.is_broken() || awaits_leave || self.size_hint().lower() > MAX_DRAINED_BYTES {
            return false;
        }

        let drained = tokio::time::timeout(DRAIN_TIMEOUT, self.discard_the_rest()).await;
        drained.unwrap_or(false)
    }

    async fn discard_the_rest(&mut self) -> bool {
        let mut discarded = 0;

        while discarded <= MAX_DRAINED_BYTES {
            match self.frame().await {
                None => return true,
                Some(Ok(frame)) => discarded += frame.data_ref().map_or(0, Bytes::len) as u64,
                Some(Err(_)) => return false,
            }
        }

        false
    }
}

impl Body for SharedBody {
    type Data = Bytes;
    type Error = hyper::Error;

    fn poll_frame(
        self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<hyper::Result<Frame<Bytes>>>> {
        let mut state = self.0.lock();

        let polled = Pin::new(&mut state.body).poll_frame(context);

        if state.progress != Progress::Broken {
            state.progress = match polled {
                Poll::Pending => Progress::Awaited,
                Poll::Ready(Some(Ok(_))) => Progress::Begun,
                Poll::Ready(Some(Err(_))) => Progress::Broken,
                Poll::Ready(None) => Progress::Ended,
            };
        }
        polled
    }

    fn is_end_stream(&self) -> bool {
        let state = self.0.lock();
        state.progress == Progress::Ended || state.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.0.lock().body.size_hint()
    }
}
