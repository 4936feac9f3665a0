//! Apps, grants and codes.

mod apps;
mod codes;
mod grants;
mod pushed_requests;
mod self_registered;

pub use self::grants::SignIn;
