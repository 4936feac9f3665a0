//! Protecting, disabling and deleting an account.

mod closing;
pub mod second_factor;

const ACCOUNT_PAGE: &str = "/dashboard/settings/account";
