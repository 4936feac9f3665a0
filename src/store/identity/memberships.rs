//! Who belongs to which account.

use crate::model::common::ids::{AccountId, UserId};
use crate::model::identity::account::Account;
use crate::model::identity::membership::{Membership, Place, Role, SecondFactorRule, TeamMember};
use crate::model::identity::user::User;
use crate::store::driver::ROW_LOCK;
use crate::store::rows::Table;
use crate::store::{Reader, Result, Transaction};

column!(named Role);
table!(
    Membership,
    "memberships",
    [account_id, user_id, role, created_at]
);
joined!(
    TeamMember,
    [
        user_id,
        email,
        email_confirmed,
        role,
        joined_at,
        has_second_factor
    ]
);
joined!(Place, [account, role, requires_second_factor]);

/// A query for the enabled accounts of the user `$1`: the account `$2` first, then their own, then
/// the others as they joined them.
fn places() -> String {
    format!(
        "SELECT {}, role, requires_second_factor FROM memberships
         JOIN accounts ON accounts.id = account_id JOIN users ON users.id = user_id
         WHERE user_id = $1 AND disabled = 0
         ORDER BY CASE accounts.id WHEN $2 THEN 0 WHEN own_account_id THEN 1 ELSE 2 END,
             memberships.created_at, accounts.id",
        Account::SELECTED
    )
}

/// A subquery within one on `accounts`.
pub(super) const FIRST_OWNER: &str = "SELECT user_id FROM memberships
    WHERE account_id = accounts.id AND role = 'owner'
    ORDER BY memberships.created_at, user_id LIMIT 1";

impl Reader {
    pub async fn first_owner(&mut self, account_id: &AccountId) -> Result<Option<User>> {
        let sql = format!(
            "SELECT {} FROM accounts JOIN users ON users.id = ({FIRST_OWNER}) WHERE accounts.id = $1",
            User::SELECTED
        );
        self.one(&sql, values![account_id]).await
    }

    pub async fn memberships_of(&mut self, user_id: &UserId) -> Result<Vec<Membership>> {
        self.select("user_id = $1 ORDER BY account_id", values![user_id])
            .await
    }

    /// `first` comes first, if it is among them.
    pub async fn places_of(
        &mut self,
        user_id: &UserId,
        first: Option<&AccountId>,
    ) -> Result<Vec<Place>> {
        self.all(&places(), values![user_id, first]).await
    }

    /// The first that [`Self::places_of`] gives.
    pub async fn first_place(
        &mut self,
        user_id: &UserId,
        first: Option<&AccountId>,
    ) -> Result<Option<Place>> {
        self.one(&format!("{} LIMIT 1", places()), values![user_id, first])
            .await
    }

    /// In the order in which they joined.
    pub async fn team(&mut self, account_id: &AccountId) -> Result<Vec<TeamMember>> {
        let sql = "SELECT id, email, email_confirmed, role, created_at,
                       CAST(CASE WHEN sealed_totp_secret IS NOT NULL
                           OR EXISTS (SELECT 1 FROM passkeys WHERE passkeys.user_id = users.id)
                       THEN 1 ELSE 0 END AS BIGINT)
                   FROM memberships JOIN users ON users.id = user_id
                   WHERE account_id = $1 ORDER BY created_at, id";
        self.all(sql, values![account_id]).await
    }

    pub async fn role_in(
        &mut self,
        account_id: &AccountId,
        user_id: &UserId,
    ) -> Result<Option<Role>> {
        let sql = "SELECT role FROM memberships WHERE account_id = $1 AND user_id = $2";
        self.one(sql, values![account_id, user_id]).await
    }

    /// Whether the user belongs to any account that is not disabled.
    pub async fn has_enabled_account(&mut self, user_id: &UserId) -> Result<bool> {
        let sql = "SELECT COUNT(*) FROM memberships JOIN accounts ON accounts.id = account_id
                   WHERE user_id = $1 AND disabled = 0";
        Ok(self.count(sql, values![user_id]).await? > 0)
    }
}

impl Transaction {
    /// `None` removes the member.
    pub async fn set_role(
        &mut self,
        account_id: &AccountId,
        user_id: &UserId,
        role: Option<Role>,
    ) -> Result<()> {
        let Some(role) = role else {
            // Their address must not go on naming an account that they have left.
            let sql =
                "UPDATE users SET own_account_id = NULL WHERE id = $2 AND own_account_id = $1";
            self.run(sql, values![account_id, user_id]).await?;

            let sql = "DELETE FROM memberships WHERE account_id = $1 AND user_id = $2";
            return self.run(sql, values![account_id, user_id]).await;
        };

        let sql = "UPDATE memberships SET role = $3 WHERE account_id = $1 AND user_id = $2";
        self.run(sql, values![account_id, user_id, role]).await
    }

    /// False if it was so already.
    pub async fn set_second_factor_rule(
        &mut self,
        account_id: &AccountId,
        rule: SecondFactorRule,
    ) -> Result<bool> {
        let sql = "UPDATE accounts SET requires_second_factor = $2 WHERE id = $1 AND requires_second_factor <> $2";
        self.changes(sql, values![account_id, rule == SecondFactorRule::Required])
            .await
    }

    /// The caller holds the account's lock. The order is the same on every node.
    pub async fn lock_members(&mut self, account_id: &AccountId) -> Result<Vec<User>> {
        let members = "SELECT user_id FROM memberships WHERE account_id = $1";
        self.select(
            &format!("id IN ({members}) ORDER BY id {ROW_LOCK}"),
            values![account_id],
        )
        .await
    }
}
