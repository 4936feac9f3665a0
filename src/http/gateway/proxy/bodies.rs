//! The two bodies of an exchange. Each passes on a piece only when the other side takes one, and
//! neither passes on trailers, which nobody has checked.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, Waker, ready};

use axum::BoxError;
use bytes::Bytes;
use hyper::body::{Body, Frame, Incoming, SizeHint};

use super::pool::{Link, Pool};
use super::watchdog::{Watch, Watchdog};
use crate::http::edge::SharedBody;
use crate::model::access::method_override::FormScanner;

type Polled<E = hyper::Error> = Poll<Option<Result<Frame<Bytes>, E>>>;

/// The caller's body on its way to the upstream.
pub enum Upload {
    Streamed(SharedBody, Arc<Watchdog>, Option<Box<FormScanner>>),
    /// `None` if there is none, or once it has been sent.
    Whole(Option<Bytes>),
}

/// Ends an upload before the upstream has the whole of the field's name.
#[derive(Debug, thiserror::Error)]
#[error("the form names another method")]
pub struct MethodInForm;

impl Body for Upload {
    type Data = Bytes;
    type Error = BoxError;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Polled<BoxError> {
        let (body, watchdog, scanner) = match &mut *self {
            Self::Streamed(body, watchdog, scanner) => (body, watchdog, scanner),
            Self::Whole(bytes) => return Poll::Ready(bytes.take().map(Frame::data).map(Ok)),
        };

        loop {
            match ready!(Pin::new(&mut *body).poll_frame(context)) {
                Some(Ok(frame)) if frame.is_trailers() => {}
                other => {
                    if let (Some(scanner), Some(Ok(frame))) = (scanner, &other)
                        && frame
                            .data_ref()
                            .is_some_and(|piece| scanner.finds_it_in(piece))
                    {
                        return Poll::Ready(Some(Err(MethodInForm.into())));
                    }

                    watchdog.note_progress();
                    return Poll::Ready(other.map(|piece| piece.map_err(BoxError::from)));
                }
            }
        }
    }

    fn is_end_stream(&self) -> bool {
        match self {
            Self::Streamed(body, ..) => body.is_end_stream(),
            Self::Whole(bytes) => bytes.is_none(),
        }
    }

    fn size_hint(&self) -> SizeHint {
        match self {
            Self::Streamed(body, ..) => body.size_hint(),
            Self::Whole(bytes) => SizeHint::with_exact(bytes.as_ref().map_or(0, Bytes::len) as u64),
        }
    }
}

/// The upstream's body on its way to the caller. The exchange ends when it is dropped.
pub struct Download {
    body: Incoming,
    is_ended: bool,
    link: Option<Box<Link>>,
    /// Where the link goes afterwards, if it may be used again.
    pool: Option<Arc<Pool>>,
    watch: Watch,
}

impl Download {
    pub fn new(body: Incoming, link: Box<Link>, pool: Option<Arc<Pool>>, watch: Watch) -> Self {
        Self {
            body,
            is_ended: false,
            link: Some(link),
            pool,
            watch,
        }
    }

    /// A piece can come only from driving the link, so the body itself need wake nobody.
    fn take_piece(&mut self) -> Polled {
        Pin::new(&mut self.body).poll_frame(&mut Context::from_waker(Waker::noop()))
    }
}

impl Body for Download {
    type Data = Bytes;
    type Error = hyper::Error;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Polled {
        loop {
            if let Some(link) = &mut self.link {
                link.drive(context);
            }

            match ready!(self.take_piece()) {
                Some(Ok(frame)) if frame.is_trailers() => {}
                other => {
                    self.is_ended = other.is_none();
                    self.watch.watchdog().note_progress();
                    return Poll::Ready(other);
                }
            }
        }
    }

    fn is_end_stream(&self) -> bool {
        self.is_ended || self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

impl Drop for Download {
    fn drop(&mut self) {
        if self.is_end_stream()
            && let (Some(pool), Some(link)) = (&self.pool, self.link.take())
        {
            pool.put_back(link);
        }
    }
}
