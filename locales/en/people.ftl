## A person's accounts

accounts-title = Your accounts
accounts-lead = Each account has its own keys, data and team.
accounts-none = You belong to no account. Ask an owner for an invitation.
account-current = Current
account-switch = Switch
account-switch-link = Switch account
account-new = New account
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
notice-sessions-ended = Ended. That browser must sign in again.
event-sessions-ended = Other sessions ended

## Team

team-title = Team
team-lead = The people who can use this account, each with a sign-in of their own.
members-title = Members
member-second-factor = has a second factor
member-no-second-factor = no second factor
field-role = Role
role-may-viewer = Sees streams, reports, usage and logs, and can let apps read.
role-may-developer = Also manages keys, apps, webhooks and streams.
role-may-owner = Also manages the team, its security rules and the account.
change-role = Change role
change-role-text = A lower role disconnects the apps that this person connected, and withdraws their invitations.
hand-over-title = Hand this account over?
hand-over-text = This person becomes an owner, and you become a developer. The apps that you connected are disconnected.
hand-over-button = Hand over ownership
remove = Remove
remove-title = Remove this person from the team?
remove-text = Their access ends at once, and so does that of the apps that they connected.
remove-shown = They were shown or supplied what is below. The webhooks will be paused, and the rest goes on working. The next page lets you deal with each.
shown-title = Secrets to replace
shown-lead = Someone who has left or is now a viewer was shown or supplied these. Each stays here until it is of no more use to them. Secrets that were passed on by hand are not listed.
webhook = Webhook
leave-title = Leave this account?
leave-text = Your access ends at once, and so does that of the apps that you connected. Only a new invitation brings you back.
leave-button = Leave
rules-title = Security rules
rule-second-factor = Require a second factor of all members
rule-second-factor-hint = Whoever has neither an authenticator app nor a passkey must set one up before going on.
notice-removed = The person is removed, and the apps that they connected no longer work.
notice-handed-over = The account is handed over. You are now a developer in it.
notice-left = You have left the account.
event-member-added = Member added
event-member-removed = Member removed
event-member-left = Member left
event-role-changed = Role changed
event-second-factor-required = Second factor required of all members
event-second-factor-optional = Second factor no longer required

## Invitations

invite-title = Invite someone
invite-lead = They get a link that works once, for their address only, within 7 days.
invite = Invite
invited = Invited
invited-until = until
withdraw = Withdraw
invitation-ready = The invitation's link
invitation-mailed = We are mailing them a link too. This one is shown only now; give it to nobody else.
invitation-not-mailed = This hub sends no mail, so pass the link on yourself, and to nobody else. It is shown only now.
invitation-title = Join { $name }
invitation-for = For
invitation-accept = Accept the invitation
invitation-sign-in = Sign in to accept
invitation-join = Join
invitation-other-user = You are signed in as { $name }, and this invitation is for another address.
invitation-claim = Never signed up here? Then somebody else used your address. Join as a new person, and it becomes yours.
notice-invited = The invitation is ready.
notice-withdrawn = The invitation is withdrawn.
notice-joined = Welcome to the team.
event-member-invited = Invitation sent
event-invitation-withdrawn = Invitation withdrawn
mail-invitation-subject = You are invited to an account at { $brand }
mail-invitation-body = You are invited to join the account that calls itself “{ $name }”. Open this link within 7 days to accept. If you do not know them, ignore this message.

## Addresses

change-email = Change e-mail
change-email-lead = We mail a link to the new address, which applies once you open it.
change-email-at-once = This hub sends no mail, so the new address applies at once. Check its spelling.
new-address-title = Use this address from now on?
new-address-text = You will sign in with it, and links that were mailed earlier stop working.
new-address-button = Confirm
email-claimed-text = You had not confirmed your address, and someone has shown that it is theirs. Your accounts are untouched. Give another address.
afresh = No: start me as a new user
afresh-question = Did you sign up here yourself?
afresh-no = Yes: reset my password
afresh-hint = Somebody else may have used your address. You get the address, and nothing of theirs.
notice-email-changed = Your address is changed.
notice-new-address-sent = A link is on its way to the new address.
event-email-changed = E-mail changed
event-email-claimed = A member's unconfirmed address was claimed by its owner
mail-new-address-subject = Confirm your new address for { $brand }
mail-new-address-body = Open this link within a day to use this address. If you did not ask for it, ignore this message.
mail-address-changed-subject = Your address at { $brand } has changed
mail-address-changed-body = You now sign in as { $email }. If you did not make this change, tell the hub's operator at once.

## Passkeys

passkeys-title = Passkeys
passkeys-lead = Sign in with your fingerprint, face or PIN, and no password. A passkey counts as a second factor.
passkey-add = Add a passkey
passkey-use = Use a passkey
passkey-used = Last used
passkey-name-hint = So that you know later which device it is on.
passkey-failed = The device gave no passkey. It was cancelled, the device has none or one already, or this page was not opened at { $name }.
passkey-needs-script = Passkeys need JavaScript.
rename = Rename
remove-passkey-title = Remove this passkey?
remove-passkey-text = It stops working at once, and the other sessions that it opened end.
remove-passkey-button = Remove
remove-password-title = Remove your password?
remove-password-text = You will sign in only by your other means, and your other sessions end. Once your address is confirmed, no mailed link can give you a new password.
remove-password-button = Remove password
proof-passkey-only = One of your accounts requires a second factor, and your passkey is yours.
invitation-join-passkey = Join with a passkey
notice-passkey-added = The passkey is added.
event-passkey-added = Passkey added
event-passkey-removed = Passkey removed
event-password-removed = Password removed

## Single sign-on

continue-with = Continue with { $name }
providers-title = Single sign-on
providers-lead = Sign in with a login that you already have.
link = Link
not-linked = Not linked
unlink-title = Unlink this provider?
unlink-text = It no longer signs you in, and the other sessions that it opened end.
unlink-button = Unlink
address-taken-title = This address is in use
address-taken-text = If that is you, sign in as usual, and link the provider in Settings → Account.
address-claim = Continue as a new person
notice-linked = The provider is linked.
event-provider-linked = Sign-in provider linked
event-provider-unlinked = Sign-in provider unlinked

totp-open-app = Open in an authenticator app on this device
entrance-secret = Client secret
entrance-public_key = App's public key
entrance-redirect_uri = Redirect URI
email-confirmed-elsewhere = The link was opened where you were not signed in, so apps are not told this address. Open a new link in this browser.
error-sso-private-account = This is a private { $name } account. Sign in with the one that your organisation manages.
error-sso-no-time = { $name } does not say when you signed in, so it cannot confirm that it is you. Use a password or a passkey. If you have neither, the operator can set a password for you, or have { $name } send auth_time.
error-sso-due = Sign in with { $name } this time. Your organisation must confirm you every 14 days.
error-sso-bound = You came in through { $name }, so it cannot be unlinked.
