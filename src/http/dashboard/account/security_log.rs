//! Settings → Security log.

use askama::Template;
use axum::response::Response;

use crate::http::pages::member::{AtLeast, Viewer};
use crate::http::pages::page::Page;
use crate::model::common::cursor::List;
use crate::model::common::problem::Result;
use crate::model::common::security_event::{ActorKind, SecurityEvent};
use crate::service::common::security_log;

#[derive(Template)]
#[template(path = "security_log.html")]
struct SecurityLog<'a> {
    page: &'a Page,
    events: List<SecurityEvent>,
}

pub async fn show(member: AtLeast<Viewer>) -> Result<Response> {
    let mut events = security_log::list(&member.hub, member.account_id(), &member.paging()).await?;
    if let Some(visit) = &member.who.portal {
        for event in &mut events.data {
            event.hide_people_from(&visit.external_user);
        }
    }

    let page = &member.page();
    page.show(&SecurityLog { page, events })
}
