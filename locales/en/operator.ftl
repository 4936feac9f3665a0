## The brand
support = Support
forgot-ask-support = This site sends no e-mail. Ask support to set a new password for you.

## Without the meter-data API. A page shows each of these in place of the message that it is named after.
error-token-switched-off = This hub no longer takes credentials of this kind. Use a secret or a restricted key.
roll-text-without-meters = You get a new key. Whatever still uses the old one will be refused. This cannot be undone.
revoke-key-text-without-meters = It stops working at once. This cannot be undone.
delete-app-text-without-meters = All its tokens end at once, for every account that connected it. This cannot be undone.
delete-account-text-without-meters = Its keys and apps are deleted for good, and so is the profile of each member who has no other account.
role-may-viewer-without-meters = Sees usage and logs, and can let apps read.
role-may-developer-without-meters = Also manages keys and apps.
remove-shown-without-meters = They were shown or supplied what is below, and it goes on working. The next page lets you deal with each.

## Editing and rolling restricted keys
edit-key = Edit
edit-key-lead = keeps its text. The changes apply at once, everywhere.
roll-title-restricted = Roll this key?
replaced-works-until = Replaced by a new key. It works until
create-first-key = Create key
event-key-edited = Key edited
error-time-past = { $param } must lie in the future.
error-key-past-expiry = This key has expired. Create a new one.
error-edit-standard-key = Only a restricted key can be edited.
error-edit-ended-key = This key was rolled or revoked, so it cannot be edited.
error-token-parent-narrowed = The key that made this token no longer has the scope reports:read.

## Plans and limits
limits = Limits
limit-requests = Requests this month
limit-viewer-requests = Requests with the publishable key or subscriber tokens
limit-storage = Storage, in MB
limit-rate = Most requests a second, over all keys and apps
limit-reached = Limit reached
limits-reset = Requests are counted afresh from
used-of = { $used } of { $limit }
route-getUsage = Accepted and refused requests, by day or by key
error-quota-exceeded = This account has used its plan's quota for the month, which is { $max }. Wait for the next month, in UTC, or move to a larger plan.
error-plan-rate = This account's plan allows { $limit } requests a second, over all its credentials. Wait, then try again.
error-storage-full = This account has used the { $max } MB of storage in its plan. Delete a stream or a failing webhook, or move to a larger plan.
error-usage-too-old = Daily usage is kept for { $max } days, and { $param } lies before that.
error-no-owner = This account has no owner.

## The operator's API
error-token-is-admin-key = This is an admin key, which opens only /admin/v1. Use one of an account's keys.
error-not-admin-key = This is not an admin key of this hub. Create one with the command admin-key create.
error-admin-key-revoked = This admin key was revoked. Create another with the command admin-key create.
error-admin-key-read-only = This admin key is read-only.
error-external-id-taken = Another account has this external_id.
event-account-updated = Account changed
event-account-deleted = Account deleted
event-admin-key-created = Admin key created
event-admin-key-revoked = Admin key revoked
route-createAccount = Create an account, which needs no user
route-listAccounts = List accounts, oldest first, or find one by its external id
route-findAccount = Get an account
route-updateAccount = Change or disable an account
route-deleteAccount = Delete an account with all that it owns
route-createKey = Create a restricted key
route-listKeys = List an account's keys, dead or alive, newest first
route-getKey = Get a key
route-updateKey = Edit a restricted key
route-revokeKey = Revoke a restricted key, or end a rolled key's overlap
route-rollKey = Replace a key with a new one
route-createInvitation = Invite a person, who then gets a sign-in of their own
route-listMembers = List an account's members
route-removeMember = Remove a member, and end the grants that they gave
route-listEvents = Every account's security events, oldest first. Keep the last next_cursor that is not null

## Importing keys
event-keys-imported = Keys imported
route-importKeys = Take over up to 10,000 keys that another system issued, all or none
error-token-short = This hub did not issue this key or token. None has fewer than { $min } characters.
error-import-no-rows = The file is empty.
error-import-not-array = The body must be a JSON array of rows.
error-import-binary = The file is not text. Unpack it, or save the spreadsheet as CSV in UTF-8.
error-import-size = The file holds more than 4 GiB of names. Import it in parts.
error-import-json = The file must be a JSON array of objects, or one object on each line, in UTF-8: see line { $line }, column { $column }.
error-import-header = The file's first row must be a header with the columns external_id (your id for the customer), scopes, and key or sha256. No external_id was found in it.
error-import-encoding = Row { $row } is not UTF-8 text. Save the file as CSV in UTF-8.
error-import-column = Row { $row }: the column { $column } is unknown, and might say that a key must not work. Rename or remove it. The columns are: { $choices }.
error-import-twice = Row { $row }: { $field } is given twice.
error-import-cells = Row { $row } does not fit the header: it has { $found } cells for { $expected } named columns. Put quotes around a cell that holds the separator.
error-import-line-break = Row { $row }: a cell holds a line break, or a quote is not closed.
error-import-type = Row { $row }: { $field } must be a string.
error-import-empty = Row { $row }: { $field } is missing or empty.
error-import-text = Row { $row }: { $field } must be up to { $max } characters, with no control characters.
error-import-key-elsewhere = Row { $row }: { $field } holds the key itself, and would be stored in the clear.
error-import-no-key = Row { $row } has neither key nor sha256.
error-import-mismatch = Row { $row }: sha256 is not the hash of key. Give only one of them.
error-import-not-ascii = Row { $row }: the key has characters other than printable ASCII, so no header can carry it.
error-import-key-length = Row { $row }: a key must have { $min } to { $max } characters, since a shorter one could be guessed.
error-import-rounded = Row { $row }: a spreadsheet has rounded { $field } to a number such as 1.23E+15. Export it again, as text.
error-import-salted = Row { $row }: a salted hash, such as bcrypt or Argon2, cannot be imported, because a request's key could not be looked up by it. Give the key's text or its plain SHA-256.
error-import-hash = Row { $row }: sha256 must be 64 hex digits or 43 to 44 characters of base64. This one, of length { $length }, is neither.
error-import-scope = Row { $row }: the scope { $scope } is unknown. Add it to the settings file. The scopes are: { $choices }.
error-import-date = Row { $row }: { $field } is not a date that can be read. Write it as 2027-03-31 or 2027-03-31T10:00:00Z.
error-import-date-ambiguous = Row { $row }: { $field } could have its day or its month first. Write it as 2027-03-31.
error-import-two-accounts = Row { $row } has the same key as row { $other }, for another account.
error-import-held = Row { $row }: another account holds this key.
error-import-admin-key = Row { $row }: this is one of the hub's admin keys.

## Portal sessions
portal-return = Back to { $name }
actor-portal = A visitor from the operator's site
notice-portal-ended = Your session has ended. Open this dashboard again from the site where you signed in.
notice-portal-limited = That page needs a sign-in of your own, which comes with an invitation. Without one, go back to the page before.
event-portal-link-created = Access from the operator's site
event-portal-sessions-ended = Access from the operator's site ended
route-createPortalSession = Let a person whom your site has signed in use the account's dashboard
route-endPortalSessions = End an account's portal sessions and unused links
error-portal-link-dead = This link has been used, or is more than five minutes old. Open this dashboard again from the site where you signed in.
error-portal-disabled = This account is disabled. Enable it first.
error-return-url = return_url must be a full http or https address, with no password.

route-withdrawInvitation = Withdraw an invitation that is still open
error-no-open-invitation = This address has no open invitation to the account.
error-delete-managed = This account was set up for you, so only the service's support can delete it.
error-account-ambiguous = { $name } is the address of { $one } and the external id of { $other }. Name the account by its id.
error-no-publishable-key = There is no publishable key while METER_API is off.
error-not-key-id = That is not a key's id, which starts with key_. The account's list of keys shows the ids.
error-unknown-parameter = This route has no such query parameter. It takes: { $choices }.
error-unknown-plan-in-use = The account { $account } is on the plan { $plan }, which the settings do not have. Name the hub's settings file with --config, or add the plan to it.
error-future-month = That month has not begun yet.
error-import-masked = Row { $row }: the key looks masked, or like a placeholder. Export its whole text, or its SHA-256. If this is the true key, give its SHA-256 in sha256 as well.
error-import-like-hash = Row { $row }: the key looks like a SHA-256. If it is one, put it in sha256 instead. If this is the true key, give its own SHA-256 in sha256 as well.
error-operator-limit = This limit was set for you, so you can only narrow it. Ask support to widen it.
error-plan-missing = This server's settings lack the account's plan. Try again, and tell the operator if it goes on.
