//! Client ID Metadata Documents: an app whose `client_id` is the address of its own description.

use std::net::IpAddr;

use super::{fetcher, self_registration};
use crate::model::access::revocation::Subject;
use crate::model::common::language::Language;
use crate::model::common::problem::{Code, Result};
use crate::model::oauth::app::AppRecord;
use crate::model::oauth::client_id::{app_id, check_document_url};
use crate::model::oauth::client_metadata::ClientMetadata;
use crate::service::Hub;
use crate::service::access::revocation;

/// Makes the stored copy a fresh one, or refuses. A failure is not remembered.
pub(super) async fn refresh(hub: &Hub, url: &str, caller: IpAddr) -> Result<()> {
    if is_fresh(hub, url).await? {
        return Ok(());
    }

    // An ID token's audience is the `client_id`, which must never be that of an access token.
    check_document_url(url)?;
    if hub.config.service_at(url).is_some() {
        return Err(problem!(InvalidClient, "error-document-url"));
    }

    let _turn = fetcher::turn_for(hub, url).await?;
    if is_fresh(hub, url).await? {
        return Ok(());
    }

    let fetched = fetcher::fetch(hub, url, caller).await?;
    let mut record = describe(hub, &fetched.body, url).map_err(|problem| {
        let cause = problem.text.render(Language::English);
        problem!(
            InvalidClient,
            "error-document-unusable",
            cause = cause.as_str()
        )
    })?;
    record.app.id = app_id(url);
    record.registration.add_host_of(url);
    record.registration.document_url = Some(url.to_owned());
    record.registration.document_stale_at = hub.clock.now().plus(fetched.lifetime);

    store(hub, record).await
}

/// Refuses an unknown app while registration is closed.
async fn is_fresh(hub: &Hub, url: &str) -> Result<bool> {
    match hub.store.read().any_app(&app_id(url)).await? {
        Some(known) => Ok(hub.clock.now() < known.registration.document_stale_at),
        None => match self_registration::check_open(hub) {
            Ok(()) => Ok(false),
            Err(problem) => Err(problem.recoded(Code::InvalidClient)),
        },
    }
}

fn describe(hub: &Hub, json: &[u8], url: &str) -> Result<AppRecord> {
    let (metadata, method) = ClientMetadata::parse_document(json, url)?;
    let (record, _no_secret) = self_registration::new_record(hub, metadata, method)?;

    Ok(record)
}

async fn store(hub: &Hub, mut record: AppRecord) -> Result<()> {
    let id = record.app.id.clone();
    let mut tx = hub.store.begin().await?;

    let Some(earlier) = tx.any_app(&id).await? else {
        self_registration::add(&mut tx, &record).await?;
        return Ok(tx.commit().await?);
    };

    // Refresh tokens that needed its key must not start to work without it.
    if record.app.is_public() && !earlier.app.is_public() && earlier.registration.is_used {
        tx.delete_app(None, &id).await?;
        revocation::commit(tx, &[Subject::App(&id)]).await?;
        hub.data_discarded.notify_one();
        return Err(problem!(InvalidClient, "error-document-downgraded"));
    }

    record.app.created_at = earlier.app.created_at;
    tx.save_self_registered(&record).await?;

    if record.policy.require_dpop && !earlier.policy.require_dpop {
        revocation::commit(tx, &[Subject::App(&id)]).await
    } else {
        Ok(tx.commit().await?)
    }
}
