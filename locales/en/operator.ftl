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
remove-shown-without-meters = They have seen these secrets, which go on working. The next page lets you roll each.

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
