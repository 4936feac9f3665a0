//! A connection's socket, with the two watches that hyper does not keep: a deadline for a request's
//! head that starts at its first byte, and an eye on a reader who may have left.

use std::io::{self, ErrorKind, IoSlice};
use std::pin::Pin;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Sleep, sleep};

/// For a head to arrive, from its first byte or from the connection's start.
const HEAD_TIMEOUT: Duration = Duration::from_secs(20);
/// How long a reply may be silent once its reader has closed its sending side. Only a write would
/// show whether that reader is still there.
const HALF_CLOSED_TIMEOUT: Duration = Duration::from_secs(5);

/// How long the replies on a connection may take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Replies {
    /// Apart from feeds.
    Prompt,
    /// A service may hold one open for as long as it likes.
    MayLast,
}

/// What a connection is doing.
#[derive(Clone, Copy)]
pub enum Phase {
    ReadingHead,
    Answering,
    /// Sending a reply that has an end, or waiting for the next request.
    Idle,
    /// Sending a reply that ends only when its reader leaves.
    Streaming,
}

/// The phase, shared by the socket and whatever answers its requests.
#[derive(Default)]
pub struct SharedPhase(AtomicU8);

impl SharedPhase {
    pub fn set(&self, phase: Phase) {
        self.0.store(phase as u8, Relaxed);
    }

    fn is(&self, phase: Phase) -> bool {
        self.0.load(Relaxed) == phase as u8
    }
}

pub struct Socket<'a> {
    stream: &'a mut TcpStream,
    phase: &'a SharedPhase,
    /// Set only once a head has to be waited for, so a head that arrives whole costs no timer.
    head_deadline: Option<Pin<Box<Sleep>>>,
    replies: Replies,
    write_deadline: Option<Pin<Box<Sleep>>>,
}

impl<'a> Socket<'a> {
    pub fn new(stream: &'a mut TcpStream, phase: &'a SharedPhase, replies: Replies) -> Self {
        Self {
            stream,
            phase,
            head_deadline: None,
            replies,
            write_deadline: None,
        }
    }

    fn reader_has_left(&mut self, context: &mut Context<'_>) -> bool {
        let is_feed = self.phase.is(Phase::Streaming);
        if !is_feed && self.replies == Replies::Prompt {
            return false;
        }

        match self.stream.poll_peek(context, &mut ReadBuf::new(&mut [0])) {
            Poll::Ready(Ok(0)) if !is_feed => {
                let deadline = self
                    .write_deadline
                    .get_or_insert_with(|| Box::pin(sleep(HALF_CLOSED_TIMEOUT)));
                deadline.as_mut().poll(context).is_ready()
            }
            Poll::Ready(Ok(0) | Err(_)) => true,
            _ => false,
        }
    }
}

impl AsyncRead for Socket<'_> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        if let Poll::Ready(read) = Pin::new(&mut *self.stream).poll_read(context, buffer) {
            if self.phase.is(Phase::Idle) {
                self.phase.set(Phase::ReadingHead);
                self.head_deadline = None;
            }
            return Poll::Ready(read);
        }

        if !self.phase.is(Phase::ReadingHead) {
            self.head_deadline = None;
            return Poll::Pending;
        }

        let deadline = self
            .head_deadline
            .get_or_insert_with(|| Box::pin(sleep(HEAD_TIMEOUT)));
        ready!(deadline.as_mut().poll(context));
        Poll::Ready(Err(ErrorKind::TimedOut.into()))
    }
}

impl AsyncWrite for Socket<'_> {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        self.write_deadline = None;
        Pin::new(&mut *self.stream).poll_write(context, bytes)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        // `send` takes a shorter way through the kernel than `writev`.
        if let [only] = slices {
            return self.poll_write(context, only);
        }

        self.write_deadline = None;
        Pin::new(&mut *self.stream).poll_write_vectored(context, slices)
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    /// A client may close its sending side and still await its reply, so hyper stops reading during
    /// one. A long reply must not outlive its reader, though, and hyper flushes whenever it wakes.
    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        if self.reader_has_left(context) {
            return Poll::Ready(Err(ErrorKind::BrokenPipe.into()));
        }

        Pin::new(&mut *self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut *self.stream).poll_shutdown(context)
    }
}
