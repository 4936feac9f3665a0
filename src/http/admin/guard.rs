//! The types with which a handler of the operator's API states what it needs.

use std::marker::PhantomData;
use std::sync::Arc;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;

use crate::http::edge::credential::{caller, header_token};
use crate::http::edge::{ClientAddress, Surface};
use crate::http::rest::extract::IdempotencyKey;
use crate::http::rest::guard::{Guard, Need};
use crate::model::access::admin_key::{Access, AdminKey};
use crate::model::common::party::Party;
use crate::model::common::problem::{Problem, Result};
use crate::model::identity::actor::{Actor, Who};
use crate::runtime::rate::Allowance;
use crate::service::Hub;
use crate::service::access::admin_keys;
use crate::service::common::shares::Requester;
use crate::service::operator::Call;

/// An [`Access`] as a type.
pub trait NeededAccess: Send + Sync + 'static {
    const ACCESS: Access;
}

pub struct Reading;
pub struct Writing;

impl NeededAccess for Reading {
    const ACCESS: Access = Access::Read;
}

impl NeededAccess for Writing {
    const ACCESS: Access = Access::Write;
}

/// Proof that the caller holds an admin key with the access `A`.
pub struct Operator<A> {
    pub hub: Hub,
    pub actor: Actor,
    key: Arc<AdminKey>,
    access: PhantomData<A>,
}

impl Operator<Writing> {
    pub fn call(&self, key: &IdempotencyKey, body: &[u8]) -> Result<Call<'_>> {
        Ok(Call {
            hub: &self.hub,
            actor: &self.actor,
            idempotency: key.bind_to_operator(&self.key, body)?,
        })
    }
}

impl<A: NeededAccess> Guard for Operator<A> {
    const NEED: Need = Need::Operator(A::ACCESS);
    const SURFACE: Surface = Surface::Admin;

    async fn admit(
        hub: &Hub,
        parts: &mut Parts,
        allowance: &mut Option<Allowance>,
    ) -> Result<Requester> {
        let ClientAddress(address) = ClientAddress::from_request_parts(parts, hub).await?;
        let caller = caller(hub, &parts.headers, address);
        let key = admin_keys::authenticate(hub, header_token(&parts.headers)?, caller).await?;

        allowance.insert(admin_keys::throttle(hub, &key)).check()?;
        if key.access < A::ACCESS {
            return Err(problem!(Forbidden, "error-admin-key-read-only"));
        }

        let requester = Requester::new(Party::Operator(key.id.as_str().into()), address);
        parts.extensions.insert(key);
        Ok(requester)
    }
}

impl<A: NeededAccess> FromRequestParts<Hub> for Operator<A> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, hub: &Hub) -> Result<Self> {
        let ClientAddress(address) = ClientAddress::from_request_parts(parts, hub).await?;
        let key = match parts.extensions.get::<Arc<AdminKey>>() {
            Some(key) if key.access >= A::ACCESS => key.clone(),
            _ => return Err(Problem::internal("a handler ran without its guard")),
        };

        let who = Who::AdminKey {
            id: key.id.clone(),
            name: key.name.clone(),
        };
        Ok(Self {
            hub: hub.clone(),
            actor: Actor {
                who,
                address: Some(address),
            },
            key,
            access: PhantomData,
        })
    }
}
