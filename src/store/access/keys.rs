//! API keys.

use crate::model::access::key::{Key, KeyKind};
use crate::model::common::cursor::Cursor;
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::model::identity::account::Account;
use crate::store::rows::{NEWEST_FIRST, Table, Value, page_values};
use crate::store::{Reader, Result};

column!(named KeyKind);

table!(
    Key,
    "api_keys",
    [
        id,
        account_id,
        kind,
        name,
        hash,
        last_four,
        publishable_text,
        scopes,
        allowed_ips,
        allowed_origins,
        rate_limit,
        created_at,
        expires_at,
        retires_at,
        revoked_at
    ]
);

pub struct KeyWithAccount {
    pub key: Key,
    pub account: Account,
}

joined!(KeyWithAccount, [key, account]);

impl Reader {
    pub async fn key_by_hash(&mut self, hash: SecretHash) -> Result<Option<KeyWithAccount>> {
        self.key_with_account("hash", values![hash]).await
    }

    /// For the door and the operator, who come with no account in hand.
    pub async fn key_by_id(&mut self, id: &str) -> Result<Option<KeyWithAccount>> {
        self.key_with_account("api_keys.id", values![id]).await
    }

    async fn key_with_account(
        &mut self,
        column: &str,
        values: Vec<Value>,
    ) -> Result<Option<KeyWithAccount>> {
        let sql = format!(
            "SELECT {}, {} FROM api_keys JOIN accounts ON accounts.id = account_id
             WHERE {column} = $1 AND deleted = 0",
            Key::SELECTED,
            Account::SELECTED
        );

        self.one(&sql, values).await
    }

    pub async fn key(&mut self, account_id: &str, id: &str) -> Result<Option<Key>> {
        self.find("account_id = $1 AND id = $2", values![account_id, id])
            .await
    }

    /// The current key of a kind, and any whose overlap nobody cut short.
    pub async fn unrevoked_keys(&mut self, account_id: &str, kind: KeyKind) -> Result<Vec<Key>> {
        let rest = "account_id = $1 AND kind = $2 AND revoked_at IS NULL ORDER BY created_at DESC";
        self.select(rest, values![account_id, kind]).await
    }

    /// All of the account's keys, dead or alive, newest first.
    pub async fn keys(&mut self, account_id: &str) -> Result<Vec<Key>> {
        let rest = "account_id = $1 ORDER BY created_at DESC";
        self.select(rest, values![account_id]).await
    }

    /// One page of those that are not revoked, newest first.
    pub async fn restricted_keys(
        &mut self,
        account_id: &str,
        after: Option<Cursor>,
        limit: usize,
    ) -> Result<Vec<Key>> {
        let rest = format!(
            "account_id = $1 AND kind = 'restricted' AND revoked_at IS NULL AND {NEWEST_FIRST}"
        );
        self.select(&rest, page_values(account_id, after, limit))
            .await
    }

    /// Keys that were revoked, or whose overlap has ended. Those that somebody still tries come
    /// first.
    pub async fn revoked_keys(
        &mut self,
        account_id: &str,
        now: Time,
        limit: usize,
    ) -> Result<Vec<Key>> {
        let sql = format!(
            "SELECT {} FROM api_keys LEFT JOIN activity ON owner_id = id
             WHERE account_id = $1 AND COALESCE(revoked_at, retires_at) IS NOT NULL
             AND (revoked_at IS NOT NULL OR retires_at <= $2)
             ORDER BY COALESCE(NULLIF(tried_at, 0), revoked_at, retires_at) DESC LIMIT $3",
            Key::SELECTED
        );

        self.all(&sql, values![account_id, now, limit]).await
    }

    /// Revoked ones do not count.
    pub async fn count_restricted_keys(&mut self, account_id: &str) -> Result<i64> {
        let sql = "SELECT COUNT(*) FROM api_keys
                   WHERE account_id = $1 AND kind = 'restricted' AND revoked_at IS NULL";
        self.count(sql, values![account_id]).await
    }
}
