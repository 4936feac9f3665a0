## Everywhere

other-language = Русский
skip = Skip to content
menu = Menu
settings = Settings
docs = Docs
sign-out = Sign out
save = Save
cancel = Cancel
delete = Delete
continue = Continue
copy = Copy
copied = Copied
older = Older
never = Never
optional = optional
created = Created
last-used = Last used
status = Status
to-dashboard = Go to the dashboard
error-title = That did not work
not-found-title = Not found
request-id = Request id
shown-once = Copy it now. It is shown only this once, and we keep only its hash.

## Field labels, which also stand for the field in an error

field-name = Name
field-email = E-mail
field-password = Password
field-current_password = Current password
field-new_password = New password
field-code = Code
field-scope = Scopes
field-expires_in = Expires
field-allow_ip = Allowed IP addresses
field-allow_origin = Allowed origins
field-rate_limit = Requests a second
field-redirect_uri = Redirect URIs
field-user_code = Code on the device
field-overlap = The old key stops working

## Notices

notice-saved = Saved.
notice-deleted = Deleted.
notice-key-rolled = The key is rolled.
notice-key-revoked = The key is revoked and no longer works.
notice-already-rolled = That one had been rolled already, so nothing changed.
notice-disconnected = The app is disconnected, and its tokens no longer work.
notice-password-changed = Your password is changed, and your other sessions have ended.
notice-password-reset = Your password is changed. Sign in, then check that the keys and connected apps are all yours.
notice-reset-sent = If that address has an account, a link is on its way.
notice-confirmation-sent = A link is on its way to your address.
notice-account-deleted = The account and its data are deleted.
notice-resent = The delivery is queued again.

## Signing in

sign-in = Sign in
sign-in-title = Sign in to your account
sign-up = Sign up
sign-up-title = Create your account
sign-up-lead = Your API keys will be ready on the next page.
sign-up-name = Your name or company
no-account = New here?
have-account = Already have an account?
password-hint = At least 8 characters.
code-title = Enter your code
code-hint = Six digits from your authenticator app, or one of your recovery codes.
back-to-sign-in = Back to sign-in
forgot-link = Forgot your password?
forgot-title = Reset your password
forgot-lead = We will e-mail you a link that works for an hour.
forgot-button = Send the link
forgot-no-mail = This hub sends no e-mail. Ask its operator to set a new password for you with this command:
reset-title = Choose a new password
confirm-email-title = Confirm your address
confirm-email-text = Confirm only if you created this account yourself.
confirm-email-button = Confirm
email-confirmed-title = Address confirmed
email-confirmed-text = Thank you. You can close this page.
mail-reset-subject = Reset your { $brand } password
mail-reset-body = Open this link within an hour to choose a new password. If you did not ask for it, ignore this message.
mail-confirm-subject = Confirm your address for { $brand }
mail-confirm-body = Open this link within a day to confirm your address. If you did not sign up, ignore this message.

## API keys

keys-title = API Keys
keys-lead = Keys let your own code call the API. A rolled or revoked key stops working at once, everywhere.
key-secret = Secret key
key-publishable = Publishable key
key-restricted = Restricted key
secret-key-lead = Full access to this account's API. Keep it on your server.
publishable-key-lead = Safe in web pages. It only reads, and never sees private streams or drafts.
secret-hidden = Lost it? We cannot show it again: roll the key to get a new one.
public-streams =
    { $count ->
        [one] Anyone with this key can read { $count } stream
       *[other] Anyone with this key can read { $count } streams
    }
origins-hint = One a line, such as https://shop.example.com. Leave empty to allow every site.
origins-any = any
roll-key = Roll key
retiring-until = The old key works until
end-now = End now
try-title = Make your first call
restricted-title = Restricted keys
restricted-lead = Give each service only the scopes it needs.
restricted-new = Create restricted key
restricted-ready = Your new restricted key
restricted-none = No restricted keys yet.
key = Key
expires = Expires
expired = Expired
per-second = /s
revoke = Revoke
revoked-title = Revoked keys
revoked-lead = If one was tried lately, some deployment still has it.
revoked-at = Revoked
last-tried = Last tried
roll-title-secret = Roll the secret key?
roll-title-publishable = Roll the publishable key?
roll-text = You get a new key. Whatever still uses the old one will be refused, and its live feeds will close. This cannot be undone.
overlap-0 = Now
overlap-3600 = In 1 hour
overlap-86400 = In 24 hours
overlap-259200 = In 3 days
overlap-604800 = In 7 days
roll-webhooks = This key or an earlier one made or changed these webhooks. If it leaked, a thief may have added one. Without an overlap they are paused, and their events wait until you keep or delete each.
roll-keep-webhooks = They are all ours: keep them sending
revoke-key-title = Revoke this key?
revoke-key-text = It stops working at once. Webhooks made with a restricted key, or with an old key during its overlap, are disabled. Any others that it made or changed are paused until you keep them. This cannot be undone.
revoke-key-button = Revoke key
lifetime-86400 = In 1 day
lifetime-604800 = In 7 days
lifetime-2592000 = In 30 days
lifetime-7776000 = In 90 days
lifetime-31536000 = In 1 year
lifetime-none = Never
ips-hint = One address or CIDR a line, IPv4 or IPv6. Leave empty to allow all.

## Scopes, in plain words

scope-streams-read = See your streams and their settings
scope-streams-write = Create, change and delete your streams
scope-reports-read = Read your readings and reports, and follow them live
scope-reports-write = Add, correct and publish readings
scope-webhooks-read = See webhooks and their deliveries
scope-webhooks-write = Create, change and delete webhooks
scope-account-read = See your name, e-mail address, usage, billing and failed requests

## OAuth apps

apps-title = OAuth apps
apps-lead = Apps that you build, which act for other accounts with their consent.
apps-none = You have registered no apps yet.
app-new = Register an app
app-type = Type
app-public = Public
app-confidential = Confidential
client-id = Client ID
client-secret = Client secret
app-name-hint = People see it on the consent page.
redirect-hint = One a line. They must match exactly; 127.0.0.1 and [::1] may come with any port.
app-options = Options
app-public-option = Public app
app-public-hint = It runs on users' devices, so it gets no secret and must use PKCE. This cannot be changed later.
app-rotate-option = Rotate refresh tokens
app-rotate-hint = Each refresh gives a new one, which the app must store. Always on for public apps.
app-credentials-option = Allow client credentials
app-credentials-hint = With its secret alone, the app can act for your own account.
app-device-option = Allow the device grant
app-device-hint = For devices and command-line tools that have no browser.
roll-secret-title = Roll the client secret?
roll-secret-text = Accounts that connected the app stay connected. If the old secret stops now, so do the tokens from client credentials.
roll-secret-button = Roll secret
delete-app-title = Delete this app?
delete-app-text = All its tokens and webhooks end at once, for every account that connected it. This cannot be undone.
delete-app-button = Delete app
connected-title = Connected apps
connected-lead = Apps that you have allowed to act for this account.
connected-none = No app has access to this account.
connected-at = Connected
disconnect = Disconnect

## Consent

consent-title = { $name } asks for access to your account
consent-author = Registered by { $name }. This hub has not checked who that is.
consent-account = Account
consent-switch = Use another
consent-scopes = It will be able to
consent-returns = You will return to
consent-device-warning = Allow only if this code is on a device in front of you. If someone sent you the code or this link, deny.
consent-later = You can disconnect it at any time in Settings → Connected apps.
faulty-request-title = { $name } sent a request that we cannot accept
faulty-request-text = Nothing was shared. Return to the app only if you trust this address:
faulty-request-return = Return to the app
allow = Allow
deny = Deny
device-title = Connect a device
device-allowed-title = The device is connected
device-allowed-text = You can close this page and go back to the device.
device-denied-title = Access denied
device-denied-text = The device got no access to your account.

## Account

account-title = Account
account-lead = Your profile, and how you sign in.
profile = Profile
email-confirmed = Confirmed
email-unconfirmed = Not confirmed
email-resend = Send a confirmation link
change-password = Change password
change-password-lead = Your other sessions will end. API keys keep working.
two-factor = Two-factor sign-in
two-factor-lead = A code from an authenticator app is asked for at every sign-in.
two-factor-on = Turn on
two-factor-scan = Scan this with your authenticator app, or type the key into it.
two-factor-qr = QR code for an authenticator app
two-factor-code-hint = The six digits that the app now shows.
two-factor-off-title = Turn two-factor sign-in off?
two-factor-off-text = Your password alone will be enough to sign in, and your recovery codes will stop working.
two-factor-off-button = Turn off
recovery-title = Save your recovery codes
recovery-lead = Each signs you in once if you lose your phone. They are shown only now.
recovery-left =
    { $count ->
        [one] On, with { $count } recovery code left
       *[other] On, with { $count } recovery codes left
    }
delete-account-title = Delete this account?
delete-account-text = Its keys, apps, streams, records and webhooks are deleted for good, and so is the profile of each member who has no other account.
delete-account-button = Delete account

## Security log

log-title = Security log
log-lead = Sign-ins, and every change to what can reach this account.
time = Time
event = Event
address = Address
actor = Who
actor-user = A user
actor-operator = The operator
actor-credential = App or key
actor-system = The hub itself
actor-visitor = Unknown
role-viewer = Viewer
role-developer = Developer
role-owner = Owner
command-line = Command line
event-account-created = Account created
event-account-disabled = Account disabled
event-account-enabled = Account enabled
event-scopes-changed = Scopes changed
event-plan-changed = Plan changed
event-signed-in = Signed in
event-code-refused = Right password, but a wrong second-factor code
event-password-changed = Password changed
event-password-reset = Password reset
event-email-confirmed = E-mail confirmed
event-totp-enabled = Two-factor sign-in turned on
event-totp-disabled = Two-factor sign-in turned off
event-recovery-code-used = Recovery code used
event-key-created = Key created
event-key-rolled = Key rolled
event-key-revoked = Key revoked
event-key-restricted = Allowed origins changed
event-app-created = App registered
event-app-updated = App changed
event-app-secret-rolled = Client secret rolled
event-app-deleted = App deleted
event-consent-given = Consent given
event-app-disconnected = App disconnected
event-grant-revoked = App gave up its access
event-code-reused = Authorization code reused; access revoked
event-refresh-token-reused = Refresh token reused; access revoked

## Streams

streams-title = Streams
streams-lead = Each stream is the feed of one meter or one site.
timezone = Time zone
visibility = Visibility
stream-private = Private
stream-public = Public
chart-title = Latest readings
chart-live = Live
chart-offline = Reconnecting…
day = Day
records = Records
measure-gauge = mean
measure-amount = total
measure-counter = total

## Webhooks

webhooks-title = Webhooks
webhooks-lead = We call your server when streams and records change.
webhooks-none = No webhooks yet. Add one here, or with your secret key:
events = Events
webhook-enabled = Enabled
webhook-disabled = Disabled
webhook-by-app = Made by an app
enable = Enable
disable = Disable
deliveries-title = Deliveries
deliveries-lead = Failed ones are tried again for about three days. The list keeps 30 days.
deliveries-none = Nothing has been sent yet. An event that this webhook listens for will appear here, for example after:
delivery-pending = Pending
delivery-delivered = Delivered
delivery-failed = Failed
failure-timeout = No answer in time
failure-connection_failed = Could not connect
failure-target_not_allowed = Address is not public
attempts = Attempts
next-attempt = Next attempt
resend = Resend
delete-webhook-title = Delete this webhook?
delete-webhook-text = Its history and any deliveries still waiting go with it.
delete-webhook-button = Delete webhook

## Usage

usage-title = Usage and plan
usage-lead = What this account has used in the calendar month, in UTC.
usage-none = Nothing is counted yet. Any call will show here:
requests = Requests
publishable-requests = Publishable-key requests
not-charged = Not charged
amount = Amount so far
plan = Plan
plan-fee = Monthly fee
plan-included-requests = Requests included
plan-included-records = Records included
plan-price-requests = Per million more requests
plan-price-records = Per million more records
plan-free = This plan is free.
history = By month
month = Month

## Route reference

reference-title = API reference
reference-scope = Scope
reference-any = any credential
reference-parameters = Parameters
reference-body = Body
reference-reply = Reply
route-listStreams = List streams, newest first
route-createStream = Create a stream
route-getStream = Get a stream
route-updateStream = Change a stream
route-deleteStream = Delete a stream and its records
route-listRecords = List a stream's records by time
route-createRecords = Store one record, or a batch whole or not at all
route-importRecords = Import a spreadsheet
route-getRecord = Get a record
route-updateRecord = Correct a record
route-deleteRecord = Delete a record
route-publishRecord = Publish a draft
route-listReports = List a stream's reports by local day or month
route-getReport = Get a report
route-createSubscriberToken = Create a short-lived token for live feeds
route-followStream = Follow published records as Server-Sent Events
route-listWebhooks = List webhooks
route-createWebhook = Create a webhook
route-deleteWebhook = Delete a webhook
route-listDeliveries = List a webhook's deliveries, newest first
route-getAccount = Get the account
route-getBilling = Get this month's usage and amount
route-whoami = Describe the credential in use
route-check = Check a credential for a reverse proxy
