//! A browser that has signed in to the dashboard.

use super::account::Account;
use super::membership::Role;
use super::user::User;
use crate::model::common::secret::SecretHash;
use crate::model::common::time::Time;
use crate::model::named_enum;

named_enum!(
    /// What a person showed in order to sign in.
    SignInMethod {
        Password = "password",
        PasswordAndTotp = "password_and_totp",
        PasswordAndRecoveryCode = "password_and_recovery_code",
    }
);

#[derive(Clone, Debug)]
pub(crate) struct Session {
    /// Of the token in its cookie.
    pub hash: SecretHash,
    pub user_id: String,
    /// The password was right, but the session opens nothing until the second factor is too.
    pub awaits_code: bool,
    pub signed_in_at: Time,
    pub method: SignInMethod,
    pub expires_at: Time,
}

/// A session, its user, and the account that it acts in.
#[derive(Clone)]
pub(crate) struct SignedIn {
    pub session: Session,
    pub user: User,
    pub account: Account,
    /// The user's role in that account.
    pub role: Role,
}
