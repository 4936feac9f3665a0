//! Surfaces: how the edge treats a route. Each route names its surface where it is declared.

use std::collections::BTreeMap;

use axum::Router;
use axum::routing::MethodRouter;

use crate::service::Hub;

/// The gateway answers it, and the API's document describes it.
pub const CHECK_PATH: &str = "/v2/auth/check";

/// A family of routes, which decides their error body and whether other origins may call them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Surface {
    /// What a reverse proxy asks.
    Gateway,
    /// JSON for programs that hold a credential.
    Api,
    /// JSON for the operator's own programs, and for no page.
    Admin,
    /// Forms from apps, refused in RFC 6749's own error body.
    OAuth,
    /// Documents and files that anybody may read from any origin.
    Public,
    /// What is for this origin alone. Only these routes may read cookies.
    Pages,
}

impl Surface {
    pub fn allows_other_origins(self) -> bool {
        !matches!(self, Self::Pages | Self::Admin)
    }
}

/// A router that knows the surface of each of its paths.
#[derive(Default)]
pub struct Routes {
    router: Router<Hub>,
    surfaces: BTreeMap<String, Surface>,
}

impl Routes {
    /// Pages whose paths start with `prefix`.
    pub fn pages<const N: usize>(prefix: &str, pages: [(&str, MethodRouter<Hub>); N]) -> Self {
        let mut routes = Self::default();
        for (path, methods) in pages {
            routes = routes.route(Surface::Pages, &format!("{prefix}{path}"), methods);
        }
        routes
    }

    pub fn route(mut self, surface: Surface, path: &str, methods: MethodRouter<Hub>) -> Self {
        self.router = self.router.route(path, methods);
        self.claim(surface, path)
    }

    /// Gives a surface to a path that has no handler in the router.
    pub fn claim(mut self, surface: Surface, path: &str) -> Self {
        let earlier = self.surfaces.insert(path.to_owned(), surface);
        assert!(
            earlier.is_none_or(|earlier| earlier == surface),
            "{path} is on two surfaces"
        );

        self
    }

    /// Gives a surface to whatever starts with `prefix` and has no route, so that its 404 looks
    /// like its neighbours' errors.
    pub fn claim_under(self, surface: Surface, prefix: &str) -> Self {
        self.claim(surface, prefix)
            .claim(surface, &format!("{prefix}{{*rest}}"))
    }

    pub fn merge(mut self, other: Self) -> Self {
        self.router = self.router.merge(other.router);
        for (path, surface) in other.surfaces {
            self = self.claim(surface, &path);
        }

        self
    }

    /// For adding middleware or a fallback. A route added this way would have no surface.
    pub fn wrap(self, change: impl FnOnce(Router<Hub>) -> Router<Hub>) -> Self {
        Self {
            router: change(self.router),
            surfaces: self.surfaces,
        }
    }

    pub fn finish(self, hub: &Hub) -> (Router, Surfaces) {
        let mut surfaces = matchit::Router::new();
        for (path, surface) in self.surfaces {
            surfaces
                .insert(path, surface)
                .expect("the routes do not conflict");
        }

        (self.router.with_state(hub.clone()), Surfaces(surfaces))
    }
}

/// Finds a path's surface before routing, with the matcher that the router itself uses.
pub struct Surfaces(matchit::Router<Surface>);

impl Surfaces {
    /// A path that nobody claimed gets the surface that gives other origins nothing.
    pub fn of(&self, path: &str) -> Surface {
        self.0.at(path).map_or(Surface::Pages, |found| *found.value)
    }
}
