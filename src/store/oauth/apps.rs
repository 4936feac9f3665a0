//! OAuth apps.

use crate::model::identity::account::Account;
use crate::model::oauth::app::App;
use crate::store::rows::Table;
use crate::store::{Reader, Result, Transaction};

table!(
    App,
    "apps",
    [
        id,
        account_id,
        name,
        redirect_uris,
        secret_hash,
        secret_last_four,
        rotate_refresh,
        allow_device,
        made_by_operator,
        own_grant_id,
        created_at
    ]
);

pub struct AppWithOwner {
    pub app: App,
    pub owner: Account,
}

joined!(AppWithOwner, [app, owner]);

impl Reader {
    /// The app and its owner, unless the owner is disabled.
    pub async fn client(&mut self, id: &str) -> Result<Option<AppWithOwner>> {
        let sql = format!(
            "SELECT {}, {} FROM apps JOIN accounts ON accounts.id = account_id
             WHERE apps.id = $1 AND apps.deleted = 0 AND disabled = 0",
            App::SELECTED,
            Account::SELECTED
        );
        self.one(&sql, values![id]).await
    }

    pub async fn app(&mut self, account_id: &str, id: &str) -> Result<Option<App>> {
        self.find(
            "account_id = $1 AND id = $2 AND deleted = 0",
            values![account_id, id],
        )
        .await
    }

    pub async fn apps(&mut self, account_id: &str) -> Result<Vec<App>> {
        self.select(
            "account_id = $1 AND deleted = 0 ORDER BY created_at DESC",
            values![account_id],
        )
        .await
    }
}

impl Transaction {
    /// Its grants are dead from now on, and are purged later.
    pub async fn delete_app(&mut self, account_id: &str, id: &str) -> Result<()> {
        self.run(
            "UPDATE apps SET deleted = 1 WHERE account_id = $1 AND id = $2",
            values![account_id, id],
        )
        .await
    }
}
