//! What a route needs of its caller, and the proof that it was met.

use axum::http::request::Parts;

use crate::http::edge::Surface;
use crate::model::access::admin_key::Access;
use crate::model::access::scope::Scope;
use crate::model::common::problem::{Problem, Result};
use crate::runtime::rate::Allowance;
use crate::service::Hub;
use crate::service::access::Principal;
use crate::service::common::shares::Requester;

/// What a route asks of a credential.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Need {
    AnyCredential,
    Scope(Scope),
    Both(Scope, Scope),
    /// `reports:read` or a subscriber token, which alone may travel in the query.
    Feed,
    /// An admin key with at least this access, and no credential of an account.
    Operator(Access),
}

/// A handler's first argument. It states the need, and is had only by meeting it.
pub trait Guard {
    const NEED: Need;
    const SURFACE: Surface;

    /// Leaves in `parts` what the argument is made from. `allowance` is set even for a refusal.
    fn admit(
        hub: &Hub,
        parts: &mut Parts,
        allowance: &mut Option<Allowance>,
    ) -> impl Future<Output = Result<Requester>> + Send;
}

/// What an account's guard leaves in a request that it let through.
#[derive(Clone)]
pub struct Admission {
    pub need: Need,
    pub principal: Principal,
}

pub fn admitted(parts: &Parts) -> Result<&Admission> {
    parts
        .extensions
        .get()
        .ok_or_else(|| Problem::internal("a handler ran without its guard"))
}
