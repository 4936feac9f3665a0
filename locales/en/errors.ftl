## Credentials

error-missing-token = Send your key or token in the header Authorization: Bearer …
error-token-not-ascii = The Authorization header holds characters that are not ASCII. Copy the key again, as plain text.
error-token-no-bearer = The Authorization header must start with the word Bearer and a space.
error-token-bearer-twice = The word Bearer appears twice in the Authorization header. Remove one.
error-token-quoted = The credential is wrapped in quotes or brackets. Remove them.
error-token-empty = Nothing follows Bearer in the Authorization header. Is the variable with your key empty?
error-token-checksum = The key's checksum does not match, so it was cut short or mistyped. Copy it again.
error-token-is-refresh = This is a refresh token. Exchange it for an access token at /oauth/token.
error-token-is-client-secret = This is a client secret. Use it at /oauth/token to get an access token.
error-token-unknown = This hub did not issue this key or token. Check the credential and the hub's address.
error-token-foreign = This token was issued for another issuer or audience. Get a new one.
error-token-revoked = This token was revoked. Authorize the app again.
error-token-expired = This token has expired. Refresh it or get a new one.
error-token-twice = The request carries more than one credential. Send exactly one.
error-token-in-query = Only a subscriber token may travel in the address. Send other credentials in the Authorization header.
error-key-revoked = This key was rolled or revoked. Use the current one from Dashboard → Settings → API Keys.
error-key-expired = This key has expired. Create a new one in Dashboard → Settings → API Keys.
error-account-disabled = This account is disabled. Contact the hub's operator.
error-ip-not-allowed = This key may not be used from { $address }. Call from an address on its allow-list.
error-origin-not-allowed = This key may not be used from { $origin }. Add that origin to its allow-list.
error-origin-missing = This key works only from the origins on its allow-list, and the request names no origin.
error-rate-limited = This credential is limited to { $limit } requests a second. Wait, then try again.
error-limit-requests = At most { $max } of your requests run at once, and this one waited too long for its turn. Send fewer at once.
error-limit-replies = At most { $mebibytes } MiB of replies may wait to be read. Read the earlier ones, then try again.

## Scopes

error-scope-lacking = This needs the scope { $scope }. Use a credential that has it.
error-scope-publishable = This needs the scope { $scope }, which a publishable key never has. Call from your server with a secret key.
error-scope-subscriber = This needs the scope { $scope }. A subscriber token opens only the live feed.
error-gateway-publishable = This service needs the scope { $scope } and does not accept publishable keys.
error-scope-missing = Name at least one scope.
error-scope-unknown = There is no scope { $scope }.
error-scope-commas = There is no scope { $scope }. Separate scopes with spaces, not commas.
error-scope-not-held = This account does not hold the scope { $scope }. The hub's operator can grant it.
error-scope-not-granted = The scope { $scope } is not part of this grant.
error-scope-for-everyone = Every account holds { $scope }, so it cannot be taken from one.

## Requests

error-no-route = There is nothing at this address.
error-method = This address does not take that HTTP method.
error-headers-size = The headers are larger than 32 KiB.
error-header-encoding = The header { $param } is not valid UTF-8.
error-json-size = The body is larger than 8 MiB. Send it in parts.
error-public-body-size = A request with a publishable key may have a body of 64 KiB at most.
error-form-size = The form is larger than 64 KiB.
error-body-timeout = The body arrived too slowly. Send the request again.
error-body-broken = The body broke off before its end. Send the request again.
error-body-compression = The compressed body is damaged or cut short. Send it again.
error-body-empty = The body is empty. Send JSON.
error-body-utf16 = The body looks like UTF-16 or UTF-32. Send it as UTF-8.
error-body-not-utf8 = The body is not UTF-8 (see byte { $offset }). If it is compressed, use gzip and say so in Content-Encoding.
error-body-not-object = The body must be a JSON object.
error-json-syntax = The body is not valid JSON: see line { $line }, column { $column }.
error-json-depth = The JSON is nested more than { $max } levels deep.
error-json-items = An array or object has more than { $max } items, the most that one request takes. Send it in parts.
error-idempotency-key = Idempotency-Key must be 1 to { $max } characters long.
error-idempotency-mismatch = This Idempotency-Key was used for a different request. Use a new key.

## Fields

error-required = { $param } is required.
error-empty = { $param } must not be empty.
error-repeated = { $param } is given more than once.
error-malformed = { $param } is not in the expected form.
error-unknown-field = There is no field { $param }. The fields are: { $choices }.
error-choice = { $param } must be one of: { $choices }.
error-type-string = { $param } must be a string.
error-type-boolean = { $param } must be true or false.
error-type-array = { $param } must be an array.
error-type-object = { $param } must be a JSON object.
error-type-number = { $param } must be a number.
error-type-integer = { $param } must be a whole number.
error-number-size = { $param } must lie between -1e100 and 1e100.
error-out-of-range = { $param } must be from { $min } to { $max }.
error-too-long = { $param } is longer than { $max } characters.
error-too-many = { $param } has more than { $max } entries.
error-control-characters = { $param } must not contain control characters.
error-key-name = The name “{ $name }” in { $param } must be 1 to { $max } characters, not blank and with no control characters.
error-cursor = This cursor is not from this list. Pass next_cursor exactly as you got it.
error-time = { $param } must be an RFC 3339 time with an offset, such as 2026-03-27T10:00:00Z.
error-time-range = { $param } must fall in the years 1970 to 2100.
error-range-reversed = The range ends before it starts: from must not be after to.
error-label = { $param } must be a label such as { $example }.
error-timezone = The time zone { $zone } is unknown. Use an IANA name such as Europe/Berlin.
error-metadata-size = metadata is larger than 16 KiB.
error-metadata-unreadable = metadata holds a number that is too large, or a broken \u escape.
error-network = { $value } is not an IP address or a CIDR such as 203.0.113.0/24.
error-origin = { $value } is not an origin such as https://shop.example.com, with no path.

## Objects

error-no-account = There is no such account.
error-no-such-email = No account has the address { $email }.
error-no-key = There is no such key.
error-no-app = There is no such app.
error-no-stream = There is no such stream, or this credential cannot see it.
error-no-record = There is no such record, or this credential cannot see it.
error-no-report = There is no such report, or this credential cannot see it.
error-no-webhook = There is no such webhook, or this credential cannot see it.
error-limit-streams = An account holds at most { $max } streams. Delete one first.
error-limit-keys = An account holds at most { $max } restricted keys. Revoke one first.
error-limit-overlaps = At most { $max } earlier keys can be in their overlap at once. Revoke some, or roll with no overlap.
error-limit-apps = An account holds at most { $max } apps. Delete one first.
error-limit-changes = An account can make { $max } changes of this kind in an hour. Try again later.
error-limit-grants = An account holds at most { $max } grants to apps. Disconnect an app first, in Settings → Connected apps.
error-limit-webhooks = An account holds at most { $max } webhooks. Delete one first.
error-limit-feeds-visitor = One address may have { $max } live feeds open. Close one first.
error-limit-feeds-viewers = An account's viewers may have { $max } live feeds open on one server. Try again later.
error-limit-feeds-account = An account may have { $max } live feeds open on one server. Close one first.
error-limit-feeds-node = This server has no room for more of your live feeds. It takes { $max } in all. Try again later.
error-already-rolled = It has been rolled already.
error-revoke-standard-key = An account always has one secret and one publishable key. Roll this key instead.
error-record-conflict = The stream already has a record at { $time } with other values ({ $param }). Nothing was stored. Correct that record with PATCH.
error-record-time-fixed = A record's time cannot change. Create a record at the new time instead.
error-record-unpublish = A published record cannot become a draft again.
error-report-size = The answer would be too large. Narrow it with from and to.
error-export-names = The range has more than { $max } different value names. Ask for a shorter one.
error-export-paged = A CSV file holds the whole range, so it takes no { $param }. Narrow it with from and to.
error-export-changed = A record with a new value was written during the download. Download it again.
error-webhook-url = url must be a full http or https address.
error-webhook-userinfo = url must not hold a user name or password. Check the signature instead.
error-webhook-not-public = The address must be https and lead to a public host. To allow others, as for local development, the operator sets WEBHOOKS_ALLOW_PRIVATE (--webhooks-allow-private true).
error-webhook-disabled = This webhook is disabled. Enable it first.

## Signing in

error-sign-in = The e-mail or the password is wrong.
error-email = Enter an e-mail address such as name@example.com.
error-email-taken = An account with this e-mail already exists.
error-password-length = The password must be { $min } to { $max } characters long.
error-password-wrong = The current password is wrong.
error-code-wrong = The code is wrong or was used already.
error-totp-already-on = Two-factor sign-in is already on.
error-signup-closed = Sign-up is closed on this hub. Ask its operator for an account.
error-throttled = Too many attempts. Try again in { $minutes } min.
error-role = Your role in this account does not allow this. Ask one of its owners.
error-promote-unproven = The member with the address { $email } has not confirmed it. Let an owner raise their role, or remove them and invite the address.
error-sso-stale = { $name } did not ask you to sign in again. Sign out there, and try once more.
error-sso-other-user = You signed in at { $name } as somebody other than the login that you linked.
error-sso-linked = That login at { $name } is linked already, or you have linked another.
error-sso-address-taken = A user with this address exists, and has not linked this provider.
error-sso-no-email = { $name } gave no usable e-mail address, which a new user needs.
error-sso-domain = Through { $name }, this hub admits only verified addresses at { $domains }.
error-sso-denied = { $name } did not sign you in. It was cancelled or refused there.
error-sso-refused = The answer from { $name } could not be verified, so nobody was signed in. The hub's log has the cause.
error-sso-down = { $name } cannot be reached, or is not set up rightly. Try again later, or sign in another way. The hub's log has the cause.
error-no-provider = There is no such sign-in provider.
error-passwords-off = Passwords are turned off on this hub. Use a passkey or single sign-on.
error-ticket = This sign-in took too long, was used already, or began in another browser. Start again.
error-last-way-in = This is your last way to sign in. Add another first.
error-limit-passkeys = A person has at most { $max } passkeys. Remove one first.
error-no-passkey = You have no such passkey.
error-passkey-needed = One of your accounts requires a second factor, so confirm with your passkey.
error-passkey-other-user = That passkey is another user's.
error-passkey-unknown = This hub does not know that passkey. It may have been removed.
error-passkey-refused = The device's answer could not be verified. Try again.
error-passkeys-http = Browsers allow passkeys only over https, and this hub's address is { $url }. Its operator can put TLS in front and change AUTH_URL.
error-passkeys-ip = Browsers allow passkeys only under a host name, and this hub's address is { $url }. Its operator can set AUTH_URL to a name, even http://localhost.
error-new-address-link = This link has expired, was used already, or belongs to another user than the one who is signed in.
error-email-same = That is your address already.
error-invitation-address = Only the invited address can accept this invitation.
error-invitation-dead = This invitation has expired, was withdrawn or was used already. Ask for a new one.
error-limit-invitations = An account has at most { $max } open invitations. Withdraw some first.
error-limit-members = An account has at most { $max } members.
error-own-second-factor = Set up a second factor for yourself first, in Settings → Account, or sign in with your passkey.
error-last-owner = An account needs an owner. Make someone else one first, or delete the account.
error-already-member = { $email } is a member already.
error-no-such-account = There is no account { $name }. Give its id, or the e-mail address of the user who created it.
error-no-member = That person is not a member of this account.
error-user-has-accounts = Leave or delete your accounts first.
error-limit-accounts = A person belongs to at most { $max } accounts. Leave one first.
error-totp-off = Two-factor sign-in is off, so there are no recovery codes.
error-second-factor-required = This account requires a second factor. Set one up in Settings → Account, or sign in with your passkey.
error-account-changed = This form was opened in another account than your current one, so nothing was changed. Reload the page.
error-not-a-member = You do not belong to that account.
error-role-scope = The app asks for { $scope }, and as a viewer you can let an app only read. Ask a developer or an owner to connect it.
error-form-expired = This form has expired, or your session has. Go back, reload the page and try again.
error-form-pending = This form was sent already, and has not been answered yet. Reload the page to see whether it worked.
error-cross-site = This form was sent from another site, so it was refused. If you run this hub behind a proxy, set AUTH_URL to the address that your browser shows.
error-link-dead = This link has expired or was used already. Ask for a new one.

## OAuth

error-client = The client_id is unknown, or the client_secret is wrong or missing. A public app sends no secret.
error-client-twice = Authenticate the client in the Basic header or in the body, not in both.
error-not-a-form = Send the parameters in the body as application/x-www-form-urlencoded.
error-grant-type = grant_type must be authorization_code, refresh_token, client_credentials or the device code URN.
error-grant-not-allowed = This app may not use the { $grant } grant. Its owner can allow it in the app's settings.
error-response-type = response_type must be code.
error-authorize-client = The app that sent you here is not known to this hub. Tell its developer that the client_id is wrong.
error-authorize-redirect = The app asked to send you to an address that it has not registered, so we stopped. Tell its developer that the redirect_uri does not match.
error-access-denied = The account denied the request.
error-pkce-required = code_challenge is required: a public or self-registered app must use PKCE, and a method needs a challenge.
error-pkce-challenge = code_challenge must be a SHA-256 digest in base64url, 43 characters long.
error-pkce-method = code_challenge_method must be S256.
error-pkce-verifier = The code_verifier does not match the authorization request's code_challenge, or only one of the two was sent.
error-code-unknown = This code is unknown, or belongs to another app.
error-code-expired = This code is more than 60 seconds old. Start the authorization again.
error-code-reused = This code was used already, so the tokens it gave are now revoked.
error-code-redirect = redirect_uri must be the one in the authorization request, and still registered.
error-refresh-unknown = This refresh token is unknown, expired or revoked, or belongs to another app.
error-refresh-reused = This refresh token was replaced earlier, so its grant is now revoked. Authorize the app again.
error-introspect-public = Introspection takes a client secret, which a public app does not have.
error-user-code = This code is wrong or has expired. Check it on the device.
error-device-code-unknown = This device code is unknown or was used already.
error-device-code-expired = This device code has expired. Start again.
error-authorization-pending = Nobody has answered yet. Keep polling.
error-slow-down = Polling is too frequent. Add 5 seconds to the interval.
error-redirect-none = Give at least one redirect URI.
error-redirect-malformed = The redirect URI { $uri } must be a full address in ASCII, with no spaces or wildcards.
error-redirect-extras = A redirect URI must not have a #fragment, a user name or a password.
error-redirect-reserved = A redirect URI must not have the parameter { $name }, which our reply sets.
error-redirect-scheme = The redirect URI { $uri } must be https, http on loopback, or an app's own scheme such as com.example.app:/cb. Only a public app's scheme may have no dot.
error-public-client-credentials = A public app has no secret, so it cannot use client credentials.

## The hub itself

error-internal = Something failed on our side. Try again, and give the operator the request id if it goes on.
error-unavailable = The database cannot be reached, so nothing could be checked. Try again shortly.
error-disk-full = The hub's disk is full, so nothing was stored. Try again once the operator has freed space.
error-contended = Another change got in the way, and nothing was stored. Try again.
error-unstorable = This hub's database is not in UTF-8, and cannot store one of these characters. Leave it out, or ask the operator to convert the database.
error-backlog = Your earlier requests are still waiting for the database. Send fewer at once, and try again.
error-busy = The hub is busy. Try again in a few seconds.
