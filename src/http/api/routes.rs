//! Registering a route. A handler whose first argument is not [`Allowed`] does not compile.

use axum::Router;
use axum::extract::{Request, State};
use axum::handler::Handler;
use axum::http::Method;
use axum::response::IntoResponse;
use axum::routing::{MethodFilter, on};

use super::guard::{self, Allowed, Need, Requirement};
use super::openapi::{Describe, Operation, Schemas};
use crate::model::common::problem::Result;
use crate::service::Hub;

pub trait Endpoint<Signature> {
    const NEED: Need;

    fn describe(operation: &mut Operation, schemas: &mut Schemas);
}

macro_rules! endpoint {
    ($($argument:ident),*) => {
        impl<F, Fut, R, Reply, $($argument),*> Endpoint<(R, Reply, $($argument),*)> for F
        where
            F: Fn(Allowed<R>, $($argument),*) -> Fut,
            Fut: Future<Output = Result<Reply>>,
            R: Requirement,
            Reply: Describe,
            $($argument: Describe),*
        {
            const NEED: Need = R::NEED;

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

pub struct Route {
    pub method: Method,
    pub path: &'static str,
    pub name: &'static str,
    pub need: Need,
    pub describe: fn(&mut Operation, &mut Schemas),
}

#[derive(Default)]
pub struct Routes {
    pub router: Router<Hub>,
    pub list: Vec<Route>,
}

impl Routes {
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
        let need = H::NEED;
        // The door comes first, so that nothing is parsed or looked up for a caller who may not ask.
        let guarded = async move |State(hub): State<Hub>, request: Request| {
            let (mut parts, body) = request.into_parts();
            let mut allowance = None;
            let mut response =
                match guard::admit_to_route(&hub, &mut parts, need, &mut allowance).await {
                    Ok(()) => handler.call(Request::from_parts(parts, body), hub).await,
                    Err(problem) => problem.into_response(),
                };
            guard::add_rate_headers(response.headers_mut(), allowance);
            response
        };
        self.router = self.router.route(
            path,
            on(
                MethodFilter::try_from(method.clone()).expect("a standard method"),
                guarded,
            ),
        );
        self.list.push(Route {
            method,
            path,
            name,
            need,
            describe: H::describe,
        });
        self
    }
}
