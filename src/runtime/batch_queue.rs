//! Work that is cheaper in batches. A batch takes only jobs that are already waiting, so a lone
//! request waits for no other.

use std::collections::VecDeque;
use std::sync::Arc;

use parking_lot::Mutex;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};

use crate::model::common::problem::{Problem, Result};

pub struct BatchQueue<Job, Answer> {
    waiting: Mutex<VecDeque<(Job, oneshot::Sender<Result<Answer>>)>>,
    /// One for each batch that may be under way.
    permits: Arc<Semaphore>,
    batch_size: usize,
}

/// The callers of one batch, in the order of its jobs. The next batch waits until this is gone.
pub struct Callers<Answer> {
    replies: Vec<oneshot::Sender<Result<Answer>>>,
    _permit: OwnedSemaphorePermit,
}

impl<Answer> Callers<Answer> {
    pub fn answer(self, answers: Vec<Result<Answer>>) {
        for (reply, answer) in self.replies.into_iter().zip(answers) {
            let _ = reply.send(answer);
        }
    }
}

impl<Job, Answer> BatchQueue<Job, Answer> {
    pub fn new(batches_at_once: usize, batch_size: usize) -> Self {
        Self {
            waiting: Mutex::default(),
            permits: Arc::new(Semaphore::new(batches_at_once)),
            batch_size,
        }
    }

    /// `start` hands a batch to a task or a thread of its own. Whoever gets a permit serves the
    /// front of the queue, so a caller who hangs up strands nobody.
    pub async fn run(&self, job: Job, start: impl Fn(Vec<Job>, Callers<Answer>)) -> Result<Answer> {
        let (reply, mut answered) = oneshot::channel();
        self.waiting.lock().push_back((job, reply));

        loop {
            let permit = tokio::select! {
                biased;
                answer = &mut answered => return answer.map_err(Problem::internal)?,
                permit = self.permits.clone().acquire_owned() => permit.map_err(Problem::internal)?,
            };

            let (jobs, replies) = self.next_batch();
            if jobs.is_empty() {
                // This caller's job is in a batch that is under way.
                drop(permit);
                return answered.await.map_err(Problem::internal)?;
            }

            let callers = Callers {
                replies,
                _permit: permit,
            };
            start(jobs, callers);
        }
    }

    /// Takes jobs from the front, and discards those whose callers have gone.
    fn next_batch(&self) -> (Vec<Job>, Vec<oneshot::Sender<Result<Answer>>>) {
        let mut waiting = self.waiting.lock();

        std::iter::from_fn(|| waiting.pop_front())
            .filter(|(_, reply)| !reply.is_closed())
            .take(self.batch_size)
            .unzip()
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;
    use futures_util::future::join_all;

    use super::*;

    fn double(jobs: Vec<Option<usize>>, callers: Callers<usize>) {
        assert!(jobs.len() <= 8);
        let answer = |job: Option<usize>| Ok(2 * job.expect("nobody waits for this"));
        callers.answer(jobs.into_iter().map(answer).collect());
    }

    #[tokio::test]
    async fn each_caller_gets_its_own_answer_and_those_who_left_cost_nothing() {
        let queue = &BatchQueue::new(1, 8);
        let busy = queue.permits.clone().acquire_owned().await.unwrap();
        let callers = join_all((0..30).map(|number| async move {
            assert!(queue.run(None, double).now_or_never().is_none());
            queue.run(Some(number), double).await
        }));

        let (answers, ()) = tokio::join!(callers, async { drop(busy) });

        for (number, answer) in answers.into_iter().enumerate() {
            assert_eq!(answer.unwrap(), 2 * number);
        }
    }
}
