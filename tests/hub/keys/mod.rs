//! The two standard keys: presenting, caching, showing and rolling them.

mod cache;
mod dashboard;
mod headers;
mod restricted;
