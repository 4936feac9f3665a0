//! Every account's security log.

use super::guard::{Operator, Reading};
use crate::http::rest::extract::{PageQuery, Query};
use crate::http::rest::reply::Json;
use crate::model::common::cursor::List;
use crate::model::common::problem::Result;
use crate::service::common::security_log;
use crate::service::views::EventView;

pub async fn list(
    operator: Operator<Reading>,
    Query(page): Query<PageQuery>,
) -> Result<Json<List<EventView>>> {
    let events = security_log::feed(&operator.hub, &page.paging()?).await?;
    Ok(Json(events.map(EventView::new)))
}
