//! Runs signatures off the async threads, a few at a time, to switch threads less often under load.

use std::collections::VecDeque;
use std::sync::Arc;

use parking_lot::Mutex;
use tokio::sync::{Semaphore, oneshot};

use crate::model::common::problem::{Problem, Result};
use crate::model::common::secret::Secret;

/// Only signatures that are already waiting share a turn, so a lone request waits for no other.
const SIGNATURES_PER_TURN: usize = 8;

struct Job {
    sign: Box<dyn FnOnce() -> Result<Secret> + Send>,
    reply: oneshot::Sender<Result<Secret>>,
}

pub struct SigningQueue {
    waiting: Mutex<VecDeque<Job>>,
    turns: Arc<Semaphore>,
}

impl SigningQueue {
    pub fn new(threads: usize) -> Self {
        Self {
            waiting: Mutex::default(),
            turns: Arc::new(Semaphore::new(threads)),
        }
    }

    /// Whoever gets a turn serves the front of the queue, so a caller who hangs up strands nobody.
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
            let turn = tokio::select! {
                biased;
                token = &mut replied => return token.map_err(Problem::internal)?,
                turn = self.turns.clone().acquire_owned() => turn.map_err(Problem::internal)?,
            };
            let jobs = self.next_jobs();
            if jobs.is_empty() {
                drop(turn);
                return replied.await.map_err(Problem::internal)?;
            }
            tokio::task::spawn_blocking(move || {
                let signed: Vec<_> = jobs
                    .into_iter()
                    .map(|job| (job.reply, (job.sign)()))
                    .collect();
                for (reply, token) in signed {
                    let _ = reply.send(token);
                }
                drop(turn);
            });
        }
    }

    fn next_jobs(&self) -> Vec<Job> {
        let mut waiting = self.waiting.lock();
        std::iter::from_fn(|| waiting.pop_front())
            .filter(|job| !job.reply.is_closed())
            .take(SIGNATURES_PER_TURN)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;
    use futures_util::future::join_all;

    use super::*;

    #[tokio::test]
    async fn each_caller_gets_its_own_token_and_those_who_left_cost_nothing() {
        let queue = SigningQueue::new(1);
        let busy = queue.turns.clone().acquire_owned().await.unwrap();
        let abandoned = || {
            assert!(
                queue
                    .run(|| panic!("nobody waits for this"))
                    .now_or_never()
                    .is_none()
            )
        };
        let callers = join_all((0..30).map(|number| {
            let queue = &queue;
            async move {
                abandoned();
                queue
                    .run(move || Ok(Secret::from(number.to_string())))
                    .await
            }
        }));
        let (tokens, ()) = tokio::join!(callers, async { drop(busy) });
        for (number, token) in tokens.into_iter().enumerate() {
            assert_eq!(token.unwrap().expose(), number.to_string());
        }
    }
}
