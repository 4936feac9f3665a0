//! The types with which a dashboard handler states who may use it, as `Allowed` does for the API.

use std::marker::PhantomData;
use std::ops::Deref;

use axum::extract::FromRequestParts;
use axum::http::Method;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Redirect, Response};

use super::paths;
use super::visit::Visit;
use crate::model::common::ids::AccountId;
use crate::model::common::problem::Result;
use crate::model::identity::actor::Actor;
use crate::model::identity::membership::Role;
use crate::model::identity::session::{Login, SignedIn};
use crate::service::Hub;
use crate::service::common::reveals::Slot;
use crate::service::identity::ways_in::WaysIn;

/// A visit by someone who is fully signed in, for a page that is about them and no account.
pub struct Person {
    visit: Visit,
    pub login: Login,
}

impl Person {
    pub fn actor(&self) -> Actor {
        Actor::person(&self.login.user, self.address)
    }

    /// Whether they may make a sensitive change without proving themselves again.
    pub async fn is_fresh(&self) -> Result<bool> {
        let is_recent = self.login.session.is_fresh(self.hub.clock.now());
        Ok(is_recent && !WaysIn::of(&self.hub, &self.login).await?.passkey_only)
    }

    /// Where a new secret waits for this session. The page that shows it is a redirect away, so a
    /// reload repeats nothing.
    pub fn slot<'a>(&self, name: &'a str) -> Slot<'a> {
        Slot {
            session: self.login.session.hash,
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

impl Deref for Person {
    type Target = Visit;

    fn deref(&self) -> &Visit {
        &self.visit
    }
}

impl FromRequestParts<Hub> for Person {
    type Rejection = Response;

    async fn from_request_parts(parts: &mut Parts, hub: &Hub) -> Result<Self, Response> {
        let visit = Visit::from_request_parts(parts, hub).await;
        let visit = visit.map_err(IntoResponse::into_response)?;

        match visit.signed_in().cloned() {
            Some(login) => Ok(Self { visit, login }),
            None => Err(visit.sign_in_first()),
        }
    }
}

/// A person in their current account. A handler can get one only through [`AtLeast`].
pub struct Member {
    person: Person,
    pub who: SignedIn,
}

impl Member {
    pub fn account_id(&self) -> &AccountId {
        &self.who.account.id
    }

    pub fn actor(&self) -> Actor {
        Actor::member(&self.who, self.address)
    }
}

impl Deref for Member {
    type Target = Person;

    fn deref(&self) -> &Person {
        &self.person
    }
}

/// A [`Role`] as a type.
pub trait NeededRole: Send + Sync {
    const ROLE: Role;
    /// A portal session must not reach the team or the account's own settings, whatever its role.
    const ADMITS_PORTAL: bool = false;
}

pub struct Viewer;
/// A viewer who is on the team.
pub struct Teammate;
pub struct Developer;
pub struct Owner;

impl NeededRole for Viewer {
    const ROLE: Role = Role::Viewer;
    const ADMITS_PORTAL: bool = true;
}

impl NeededRole for Teammate {
    const ROLE: Role = Role::Viewer;
}

impl NeededRole for Developer {
    const ROLE: Role = Role::Developer;
    const ADMITS_PORTAL: bool = true;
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

        let login = match &visit.member {
            Some(who) if who.portal.is_some() && R::ADMITS_PORTAL => Some(&who.login),
            _ => visit.signed_in(),
        };
        let Some(login) = login.cloned() else {
            return Err(visit.sign_in_first());
        };

        let person = Person { visit, login };
        let Some(who) = person.member.clone() else {
            return Err(Redirect::to(paths::ACCOUNTS).into_response());
        };

        // Another tab has switched the account, or the person has left the one that they saw.
        if person
            .shown_account
            .as_ref()
            .is_some_and(|shown| *shown != who.account.id)
        {
            return Err(problem!(Forbidden, "error-account-changed").into_response());
        }
        if who.check_second_factor().is_err() {
            return Err(person.detour(paths::SECOND_FACTOR));
        }
        if who.role < R::ROLE {
            return Err(problem!(Forbidden, "error-role").into_response());
        }

        Ok(Self(Member { person, who }, PhantomData))
    }
}

/// Proof that the person in `T` has shown who they are within the last few minutes. Anybody else is
/// asked to, and then comes back.
pub struct Fresh<T>(T);

impl<T> Deref for Fresh<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> Fresh<T> {
    /// The detour or the error, unless the person is fresh.
    async fn ask(person: &Person) -> Option<Response> {
        match person.is_fresh().await {
            Ok(true) => None,
            Ok(false) => Some(person.detour(paths::PROOF)),
            Err(problem) => Some(problem.into_response()),
        }
    }
}

impl FromRequestParts<Hub> for Fresh<Person> {
    type Rejection = Response;

    async fn from_request_parts(parts: &mut Parts, hub: &Hub) -> Result<Self, Response> {
        let person = Person::from_request_parts(parts, hub).await?;
        Self::ask(&person).await.map_or(Ok(Self(person)), Err)
    }
}

impl<R: NeededRole> FromRequestParts<Hub> for Fresh<AtLeast<R>> {
    type Rejection = Response;

    async fn from_request_parts(parts: &mut Parts, hub: &Hub) -> Result<Self, Response> {
        let member = AtLeast::<R>::from_request_parts(parts, hub).await?;
        Self::ask(&member).await.map_or(Ok(Self(member)), Err)
    }
}
