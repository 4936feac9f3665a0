//! The live feed. One task per process reads the feed log, and renders each event once for all
//! readers of its stream.

mod audience;
mod chunks;
mod feeds;
mod places;
mod subscription;

pub use self::audience::{Audience, mint_token};
pub use self::feeds::Feeds;
pub use self::feeds::follow_feed_log;
pub use self::subscription::{Pass, Subscription};
