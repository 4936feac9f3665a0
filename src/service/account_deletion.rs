//! Deleting an account, which reaches into every group.

use super::Hub;
use super::access::revocation;
use super::identity::sessions::SignedIn;
use super::identity::two_factor;
use crate::model::access::revocation::Subject;
use crate::model::common::problem::Result;
use crate::model::common::secret::Secret;
use crate::model::common::security_event::Source;

/// Takes the password, and a second-factor code where one is set up.
pub async fn delete(
    hub: &Hub,
    source: Source,
    who: &SignedIn,
    password: &Secret,
    code: &str,
) -> Result<()> {
    let account_id = &who.account.id;
    let (mut tx, _) = two_factor::confirm(hub, source, who, password, code).await?;

    tx.discard_streams_of(account_id).await?;
    tx.delete_key_activity_of(account_id).await?;
    tx.delete_account(account_id).await?;
    revocation::commit(tx, &[Subject::Account(account_id)]).await?;

    hub.data_discarded.notify_one();
    Ok(())
}
