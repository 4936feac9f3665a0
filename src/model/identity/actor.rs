//! Who acts. Services decide and log by this value, never by whether a request came over the
//! network.

use std::net::IpAddr;

use super::membership::Role;
use super::portal::PortalVisit;
use super::session::SignedIn;
use super::user::User;
use crate::model::common::ids::UserId;

#[derive(Clone)]
pub struct Actor {
    pub who: Who,
    /// Where the request came from; `None` for a command.
    pub address: Option<IpAddr>,
}

#[derive(Clone)]
pub enum Who {
    User {
        id: UserId,
        email: String,
        /// `None` before they are in an account: while signing in, or following a mailed link.
        role: Option<Role>,
    },
    /// Somebody whom the operator's site has signed in.
    Portal(Box<PortalVisit>),
    /// Whoever runs the hub. Some limits do not apply to them, and apps that they register are
    /// trusted.
    Operator,
    /// The operator, through their API.
    AdminKey { id: String, name: String },
    /// A program, such as an app that has authenticated.
    Credential { id: String, name: String },
    /// The hub itself, as when it ends a grant whose token was stolen.
    System,
    /// Somebody who has shown nothing about who they are.
    Visitor,
}

impl Actor {
    pub const COMMAND_LINE: Self = Self {
        who: Who::Operator,
        address: None,
    };

    pub fn visitor(address: IpAddr) -> Self {
        Self {
            who: Who::Visitor,
            address: Some(address),
        }
    }

    pub fn member(signed_in: &SignedIn, address: IpAddr) -> Self {
        let who = match &signed_in.portal {
            Some(visit) => Who::Portal(visit.clone()),
            None => Who::user(&signed_in.user, Some(signed_in.role)),
        };

        Self {
            who,
            address: Some(address),
        }
    }

    /// A person who changes their own sign-in, which belongs to no one account.
    pub fn person(user: &User, address: IpAddr) -> Self {
        Self::visitor(address).identified_as(user)
    }

    pub fn credential(id: &str, name: &str, address: IpAddr) -> Self {
        let who = Who::Credential {
            id: id.to_owned(),
            name: name.to_owned(),
        };
        Self {
            who,
            address: Some(address),
        }
    }

    /// The hub, reacting to a request from `address`.
    pub fn system(address: Option<IpAddr>) -> Self {
        Self {
            who: Who::System,
            address,
        }
    }

    /// A visitor has turned out to be this user. Any other actor stays who they are.
    pub fn identified_as(&self, user: &User) -> Self {
        match self.who {
            Who::Visitor => Self {
                who: Who::user(user, None),
                address: self.address,
            },
            _ => self.clone(),
        }
    }

    pub fn user_id(&self) -> Option<&UserId> {
        match &self.who {
            Who::User { id, .. } => Some(id),
            _ => None,
        }
    }

    /// Their id and address, if they are a user.
    pub fn user(&self) -> Option<(&UserId, &str)> {
        match &self.who {
            Who::User { id, email, .. } => Some((id, email)),
            _ => None,
        }
    }

    pub fn admin_key_id(&self) -> Option<&str> {
        match &self.who {
            Who::AdminKey { id, .. } => Some(id),
            _ => None,
        }
    }

    pub fn is_operator(&self) -> bool {
        matches!(self.who, Who::Operator | Who::AdminKey { .. })
    }
}

impl Who {
    fn user(user: &User, role: Option<Role>) -> Self {
        Self::User {
            id: user.id.clone(),
            email: user.email.clone(),
            role,
        }
    }
}
