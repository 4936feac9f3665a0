//! Threads, queues, limits and the log. None of it knows what the hub is for.

pub mod batch_queue;
pub mod bulk;
pub mod fair_semaphore;
pub mod keyed_semaphore;
pub mod logging;
pub mod rate;
