//! A browser that has signed in to the dashboard.

use std::ops::Deref;

use super::account::Account;
use super::membership::{Place, Role};
use super::portal::PortalVisit;
use super::user::User;
use crate::model::common::ids::{AccountId, UserId};
use crate::model::common::problem::Result;
use crate::model::common::secret::SecretHash;
use crate::model::common::time::{MINUTE, Time};
use crate::model::named_enum;

/// For how long after showing who they are a person may make sensitive changes.
const PROOF_TTL: i64 = 10 * MINUTE;

named_enum!(
    /// What a person showed in order to sign in.
    SignInMethod {
        Password = "password",
        PasswordAndTotp = "password_and_totp",
        PasswordAndRecoveryCode = "password_and_recovery_code",
        Passkey = "passkey",
        Provider = "provider",
        ProviderAndCode = "provider_and_code",
    }
);

#[derive(Clone, Debug)]
pub struct Session {
    /// Of the token in its cookie.
    pub hash: SecretHash,
    pub user_id: UserId,
    /// The first step was right, but the session opens nothing until the second factor is too.
    pub awaits_code: bool,
    pub signed_in_at: Time,
    pub method: SignInMethod,
    pub expires_at: Time,
    /// The account that the person chose to work in.
    pub account_id: Option<AccountId>,
    /// When the person last showed who they are.
    pub proved_at: Time,
    /// That was after signing in.
    pub proved_again: bool,
    pub passed_passkey: bool,
    /// The id of the passkey or the linked provider that opened it.
    pub opened_with: Option<String>,
    pub address: String,
    /// Such as `Firefox, Linux`.
    pub browser: String,
}

impl Session {
    /// One that is credited with the password alone, given long ago.
    pub fn plain(hash: SecretHash, user_id: &UserId, expires_at: Time) -> Self {
        Self {
            hash,
            user_id: user_id.to_owned(),
            awaits_code: false,
            signed_in_at: Time(0),
            method: SignInMethod::Password,
            expires_at,
            account_id: None,
            proved_at: Time(0),
            proved_again: false,
            passed_passkey: false,
            opened_with: None,
            address: String::new(),
            browser: String::new(),
        }
    }

    /// Whether the person has shown who they are within the last few minutes.
    pub fn is_fresh(&self, now: Time) -> bool {
        now < self.proved_at.plus(PROOF_TTL)
    }

    /// Whether a form that has a field for the password may do without it. Signing in with that
    /// password is not enough.
    pub fn waives_password(&self, now: Time) -> bool {
        self.is_fresh(now) && (self.proved_again || self.opened_with.is_some())
    }
}

/// A session and its user, who may belong to no account.
#[derive(Clone)]
pub struct Login {
    pub session: Session,
    pub user: User,
}

impl Login {
    /// Turning TOTP on ends the user's other sessions, so any that is left has passed it.
    pub fn has_second_factor(&self) -> bool {
        self.user.has_second_factor() || self.session.passed_passkey
    }

    pub fn in_account(&self, place: Place) -> SignedIn {
        SignedIn {
            login: self.clone(),
            account: place.account,
            role: place.role,
            requires_second_factor: place.requires_second_factor,
            portal: None,
        }
    }
}

/// A login, and the account that it acts in.
#[derive(Clone)]
pub struct SignedIn {
    pub login: Login,
    pub account: Account,
    /// The user's role in that account.
    pub role: Role,
    pub requires_second_factor: bool,
    /// Set if the operator's site signed the person in. Then there is no such user.
    pub portal: Option<Box<PortalVisit>>,
}

impl SignedIn {
    /// Refuses a session that the account's rule keeps out.
    pub fn check_second_factor(&self) -> Result<()> {
        if self.requires_second_factor && !self.has_second_factor() {
            return Err(problem!(Forbidden, "error-second-factor-required"));
        }

        Ok(())
    }
}

impl Deref for SignedIn {
    type Target = Login;

    fn deref(&self) -> &Login {
        &self.login
    }
}

/// The browser and the system that a `User-Agent` names, in our own words only.
pub fn browser_name(user_agent: &str) -> String {
    // In order, since each also claims to be those after it.
    const BROWSERS: &[(&str, &str)] = &[
        ("YaBrowser/", "Yandex Browser"),
        ("Edg", "Edge"),
        ("OPR/", "Opera"),
        ("Firefox/", "Firefox"),
        ("FxiOS/", "Firefox"),
        ("Chrome/", "Chrome"),
        ("CriOS/", "Chrome"),
        ("Safari/", "Safari"),
    ];
    const SYSTEMS: &[(&str, &str)] = &[
        ("Android", "Android"),
        ("iPhone", "iOS"),
        ("iPad", "iOS"),
        ("Windows", "Windows"),
        ("Mac OS", "macOS"),
        ("CrOS", "ChromeOS"),
        ("Linux", "Linux"),
    ];

    let names: Vec<&str> = [BROWSERS, SYSTEMS]
        .into_iter()
        .filter_map(|known| known.iter().find(|(mark, _)| user_agent.contains(mark)))
        .map(|(_, name)| *name)
        .collect();
    names.join(", ")
}
