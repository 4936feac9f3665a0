//! A WebSocket after its handshake: bytes copied both ways, unread.

use std::future::poll_fn;
use std::io;
use std::pin::pin;
use std::task::{Poll, ready};
use std::time::Duration;

use bytes::Bytes;
use futures_util::future::{Either, select};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::timeout;

use super::pool::Transport;
use super::watchdog::{Watch, Watchdog};

const BUFFER: usize = 8 * 1024;
/// Once one side has finished, the other has this long to.
const CLOSING_TIMEOUT: Duration = Duration::from_secs(2);

pub struct Tunnel {
    pub upstream: Box<dyn Transport>,
    /// What the upstream sent right after its 101.
    pub unread: Bytes,
    pub watch: Watch,
}

impl Tunnel {
    pub async fn run(self, caller: &mut TcpStream, callers_unread: Bytes) {
        let watchdog = self.watch.watchdog();
        let (from_caller, to_caller) = caller.split();
        let (from_upstream, to_upstream) = tokio::io::split(self.upstream);

        let mut copying = pin!(async {
            let up = pin!(copy(
                (&*callers_unread).chain(from_caller),
                to_upstream,
                watchdog
            ));
            let down = pin!(copy(
                (&*self.unread).chain(from_upstream),
                to_caller,
                watchdog
            ));

            match select(up, down).await {
                Either::Left((Ok(()), rest)) => drop(timeout(CLOSING_TIMEOUT, rest).await),
                Either::Right((Ok(()), rest)) => drop(timeout(CLOSING_TIMEOUT, rest).await),
                _ => {}
            }
        });

        let watched = poll_fn(|context| {
            if ready!(watchdog.poll_stream(context)) {
                copying.as_mut().poll(context)
            } else {
                Poll::Ready(())
            }
        });
        watched.await;
    }
}

async fn copy(
    mut from: impl AsyncRead + Unpin,
    mut to: impl AsyncWrite + Unpin,
    watchdog: &Watchdog,
) -> io::Result<()> {
    let mut buffer = vec![0; BUFFER];

    loop {
        let count = from.read(&mut buffer).await?;
        if count == 0 {
            return to.shutdown().await;
        }

        to.write_all(&buffer[..count]).await?;
        to.flush().await?;
        watchdog.note_progress();
    }
}
