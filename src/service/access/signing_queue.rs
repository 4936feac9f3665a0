//! Runs signatures off the async threads, a few at a time, to switch threads less often under load.

use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::runtime::batch_queue::{BatchQueue, Callers};

const SIGNATURES_PER_BATCH: usize = 32;

type Job = Box<dyn FnOnce() -> Result<Secret> + Send>;

pub struct SigningQueue(BatchQueue<Job, Secret>);

impl SigningQueue {
    pub fn new(threads: usize) -> Self {
        Self(BatchQueue::new(threads, SIGNATURES_PER_BATCH))
    }

    pub(super) async fn run(
        &self,
        sign: impl FnOnce() -> Result<Secret> + Send + 'static,
    ) -> Result<Secret> {
        self.0.run(Box::new(sign), start_signing).await
    }
}

/// Replies only when all are signed, so that the async threads are woken once for the batch.
fn start_signing(jobs: Vec<Job>, callers: Callers<Secret>) {
    tokio::task::spawn_blocking(move || {
        callers.answer(jobs.into_iter().map(|sign| sign()).collect());
    });
}
