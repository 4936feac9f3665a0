//! Registering a route. A handler whose first argument is not a [`Guard`] does not compile.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::handler::Handler;
use axum::http::{Method, Uri};
use axum::response::IntoResponse;
use axum::routing::{MethodFilter, on};

use super::guard::{Guard, Need};
use super::openapi::{self, Describe, Operation, Schemas};
use crate::http::edge::{Routes, Surface, credential, fair_share};
use crate::model::common::problem::Result;
use crate::service::Hub;

/// What a handler's signature says about it.
pub trait Endpoint<Signature> {
    type Guard: Guard;

    fn describe(operation: &mut Operation, schemas: &mut Schemas);
}

macro_rules! endpoint {
    ($($argument:ident),*) => {
        impl<F, Fut, G, Reply, $($argument),*> Endpoint<(G, Reply, $($argument),*)> for F
        where
            F: Fn(G, $($argument),*) -> Fut,
            Fut: Future<Output = Result<Reply>>,
            G: Guard,
            Reply: Describe,
            $($argument: Describe),*
        {
            type Guard = G;

            fn describe(operation: &mut Operation, schemas: &mut Schemas) {
                $($argument::describe(operation, schemas);)*
                Reply::describe(operation, schemas);
            }
        }
    };
}
endpoint!();
endpoint!(A);
endpoint!(A, B);
endpoint!(A, B, C);
endpoint!(A, B, C, D);

/// One method on one path. `name` is its `operationId`.
pub struct Route {
    pub method: Method,
    pub path: &'static str,
    pub name: &'static str,
    pub need: Need,
    pub describe: fn(&mut Operation, &mut Schemas),
}

/// The API's routes, for the router and for OpenAPI.
#[derive(Default)]
pub struct Api {
    pub routes: Routes,
    pub list: Vec<Route>,
}

/// An [`Api`] from lines of a method, a path, an `operationId` and a handler.
macro_rules! routes {
    ($($method:ident $path:literal $name:ident => $handler:path,)+) => {
        $crate::http::rest::routes::Api::default()
            $(.add(axum::http::Method::$method, $path, stringify!($name), $handler))+
    };
}
pub(crate) use routes;

impl Api {
    pub fn merge(mut self, other: Self) -> Self {
        self.routes = self.routes.merge(other.routes);
        self.list.extend(other.list);
        self
    }

    pub fn add<H, Extractors: 'static, Signature>(
        mut self,
        method: Method,
        path: &'static str,
        name: &'static str,
        handler: H,
    ) -> Self
    where
        H: Handler<Extractors, Hub> + Endpoint<Signature>,
    {
        // Existing programs may send `/v2` parameters that it ignores, so only the operator's routes refuse them.
        let known: Option<Arc<[String]>> =
            (H::Guard::SURFACE == Surface::Admin).then(|| openapi::query_names(H::describe).into());

        // The door comes first, so that nothing is parsed or looked up for a caller who may not
        // ask.
        let guarded = async move |State(hub): State<Hub>, request: Request| {
            let (mut parts, body) = request.into_parts();
            let mut allowance = None;

            let answer = async {
                let requester = H::Guard::admit(&hub, &mut parts, &mut allowance).await?;
                if let Some(known) = &known {
                    refuse_unknown_parameters(&parts.uri, known)?;
                }

                let method = parts.method.clone();
                let handling = handler.call(Request::from_parts(parts, body), hub.clone());
                fair_share::run(&hub, &requester, &method, handling).await
            };
            let mut response = answer.await.into_response();

            credential::add_rate_headers(response.headers_mut(), allowance);
            response
        };

        let filter = MethodFilter::try_from(method.clone()).expect("a standard method");
        self.routes = self
            .routes
            .route(H::Guard::SURFACE, path, on(filter, guarded));
        self.list.push(Route {
            method,
            path,
            name,
            need: H::Guard::NEED,
            describe: H::describe,
        });

        self
    }
}

/// A misspelt filter would otherwise pick another customer, and `?dry_run` would run.
fn refuse_unknown_parameters(uri: &Uri, known: &[String]) -> Result<()> {
    let mut given = form_urlencoded::parse(uri.query().unwrap_or_default().as_bytes());

    match given.find(|(name, _)| !known.iter().any(|known| known == name)) {
        Some((name, _)) => {
            let choices = if known.is_empty() {
                "—".to_owned()
            } else {
                known.join(", ")
            };
            Err(invalid!(
                &name,
                "error-unknown-parameter",
                choices = choices.as_str()
            ))
        }
        None => Ok(()),
    }
}
