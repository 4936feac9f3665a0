//! Apps, grants and codes.

mod apps;
mod codes;
mod grants;
mod holders;
mod pushed_requests;
mod self_registered;

pub use self::grants::SignIn;
