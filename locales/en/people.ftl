## A person's accounts

accounts-title = Your accounts
accounts-lead = Each account has its own keys, data and team.
accounts-none = You belong to no account. Ask an owner for an invitation.
account-current = Current
account-switch = Switch
account-switch-link = Switch account
account-new = Another account
account-new-lead = You will be its owner. Its keys will be on the next page.
account-create = Create account
account-settings = This account
consent-user = Signed in as
delete-user-title = Delete your profile?
delete-user-text = Your address, password, passkeys and linked providers are deleted for good.
delete-user-button = Delete my profile
second-factor-needed-title = This account requires a second factor
second-factor-needed-text = Its owners ask every member to use an authenticator app or a passkey.
second-factor-set-up = Set one up

## Proving oneself again

proof-title = Confirm that it is you
proof-lead = This change needs a fresh proof. We will not ask again for ten minutes.
proof-other-ways = Confirm in another way
no-password-lead = You have no password, and sign in by other means.
set-password = Set a password
new-codes-title = Replace your recovery codes?
new-codes-text = You get ten new codes, and the old ones stop working.
new-codes-button = New recovery codes
event-recovery-codes-replaced = Recovery codes replaced

## Sessions

sessions-title = Sessions
sessions-lead = The browsers in which you are signed in.
sessions-end-all = End all others
session-end = End
session-current = This browser
session-unknown = Unknown browser
method-password = Password
method-password_and_totp = Password and code
method-password_and_recovery_code = Password and recovery code
method-passkey = Passkey
method-provider = Single sign-on
method-provider_and_code = Single sign-on and code
notice-sessions-ended = Done. Whoever was there must sign in again.
event-sessions-ended = Other sessions ended
