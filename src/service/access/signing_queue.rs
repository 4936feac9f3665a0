//! Runs signatures off the async threads, a few at a time, to switch threads less often under load.

use std::collections::VecDeque;
use std::sync::Arc;

use parking_lot::Mutex;
use tokio::sync::{Semaphore, oneshot};

use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::Secret;

/// A batch takes only signatures that are already waiting, so a lone request waits for no other.
const SIGNATURES_PER_BATCH: usize = 8;

struct Job {
    sign: Box<dyn FnOnce() -> Result<Secret> + Send>,
    reply: oneshot::Sender<Result<Secret>>,
}

pub struct SigningQueue {
    waiting: Mutex<VecDeque<Job>>,
    /// One for each thread that may be signing.
    permits: Arc<Semaphore>,
}

impl SigningQueue {
    pub fn new(threads: usize) -> Self {
        Self {
            waiting: Mutex::default(),
            permits: Arc::new(Semaphore::new(threads)),
        }
    }

    /// Whoever gets a permit serves the front of the queue, so a caller who hangs up strands
    /// nobody.
    pub(super) async fn run(
        &self,
        sign: impl FnOnce() -> Result<Secret> + Send + 'static,
    ) -> Result<Secret> {
        let (reply, mut replied) = oneshot::channel();
        self.waiting.lock().push_back(Job {
            sign: Box::new(sign),
            reply,
        });

        loop {
            let permit = tokio::select! {
                biased;
                token = &mut replied => return token.map_err(Problem::internal)?,
                permit = self.permits.clone().acquire_owned() => permit.map_err(Problem::internal)?,
            };

            let batch = self.next_batch();
            if batch.is_empty() {
                // This caller's job is in a batch that is being signed.
                drop(permit);
                return replied.await.map_err(Problem::internal)?;
            }

            tokio::task::spawn_blocking(move || {
                sign_batch(batch);
                drop(permit);
            });
        }
    }

    /// Takes jobs from the front, and discards those whose callers have gone.
    fn next_batch(&self) -> Vec<Job> {
        let mut waiting = self.waiting.lock();

        std::iter::from_fn(|| waiting.pop_front())
            .filter(|job| !job.reply.is_closed())
            .take(SIGNATURES_PER_BATCH)
            .collect()
    }
}

/// Replies only when all are signed, so that the async threads are woken once for the batch.
fn sign_batch(batch: Vec<Job>) {
    let signed: Vec<_> = batch
        .into_iter()
        .map(|job| (job.reply, (job.sign)()))
        .collect();

    for (reply, token) in signed {
        let _ = reply.send(token);
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;
    use futures_util::future::join_all;

    use super::*;

    #[tokio::test]
    async fn each_caller_gets_its_own_token_and_those_who_left_cost_nothing() {
        let queue = &SigningQueue::new(1);
        let busy = queue.permits.clone().acquire_owned().await.unwrap();
        let callers = join_all((0..30).map(|number| async move {
            let abandoned = queue.run(|| panic!("nobody waits for this"));
            assert!(abandoned.now_or_never().is_none());

            let sign = move || Ok(Secret::from(number.to_string()));
            queue.run(sign).await
        }));

        let (tokens, ()) = tokio::join!(callers, async { drop(busy) });

        for (number, token) in tokens.into_iter().enumerate() {
            assert_eq!(token.unwrap().expose(), number.to_string());
        }
    }
}
