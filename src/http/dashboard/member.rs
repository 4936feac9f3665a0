//! The types with which a dashboard handler states who may use it, as `Allowed` does for the API.

use std::marker::PhantomData;
use std::ops::Deref;

use axum::extract::FromRequestParts;
use axum::http::Method;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};

use super::visit::Visit;
use crate::model::common::problem::Result;
use crate::model::identity::membership::Role;
use crate::model::identity::session::SignedIn;
use crate::service::Hub;
use crate::service::common::reveals::Slot;

/// A visit by someone who is fully signed in. A handler can get one only through [`AtLeast`].
pub struct Member {
    visit: Visit,
    pub who: SignedIn,
}

impl Member {
    pub fn account_id(&self) -> &str {
        &self.who.account.id
    }

    /// Where a new secret waits for this session. The page that shows it is a redirect away, so a
    /// reload repeats nothing.
    pub fn slot<'a>(&self, name: &'a str) -> Slot<'a> {
        Slot {
            session: self.who.session.hash,
            name,
        }
    }

    /// The secret that waits in a slot, for its one showing. A HEAD or a refused form leaves it
    /// there.
    pub async fn take_secret(&self, slot: &str) -> Result<Option<String>> {
        if self.method != Method::GET {
            return Ok(None);
        }

        let secret = self.slot(slot).take(&self.hub).await?;
        Ok(secret.map(|secret| secret.expose().to_owned()))
    }
}

impl Deref for Member {
    type Target = Visit;

    fn deref(&self) -> &Visit {
        &self.visit
    }
}

/// A [`Role`] as a type.
pub trait NeededRole: Send + Sync {
    const ROLE: Role;
}

pub struct Viewer;
pub struct Developer;
pub struct Owner;

impl NeededRole for Viewer {
    const ROLE: Role = Role::Viewer;
}

impl NeededRole for Developer {
    const ROLE: Role = Role::Developer;
}

impl NeededRole for Owner {
    const ROLE: Role = Role::Owner;
}

/// Proof that a signed-in member has the role `R`, or a higher one, in the session's account.
pub struct AtLeast<R>(Member, PhantomData<R>);

impl<R> Deref for AtLeast<R> {
    type Target = Member;

    fn deref(&self) -> &Member {
        &self.0
    }
}

impl<R: NeededRole> FromRequestParts<Hub> for AtLeast<R> {
    type Rejection = Response;

    async fn from_request_parts(parts: &mut Parts, hub: &Hub) -> Result<Self, Response> {
        let visit = Visit::from_request_parts(parts, hub).await;
        let visit = visit.map_err(IntoResponse::into_response)?;

        let Some(who) = visit.signed_in().cloned() else {
            return Err(visit.sign_in_first());
        };
        if who.role < R::ROLE {
            return Err(problem!(Forbidden, "error-role").into_response());
        }

        Ok(Self(Member { visit, who }, PhantomData))
    }
}
