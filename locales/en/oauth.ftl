# OpenID Connect and open clients
consent-service = Only at
error-resource-unknown = There is no resource { $resource }. Name the API's address or a service's, as its metadata gives it.
error-resource-several = A token is for one resource. Ask for each one separately.
error-resource-not-granted = This consent was not given for that resource. Name it in a new authorization request.
error-resource-gone = This consent was given for { $resource }, which the hub no longer guards.
error-token-for-service = This token was issued for { $url }, and works only there.
error-token-needs-audience = This service takes only access tokens that were issued for it. Ask for one with resource={ $url }.
scope-openid = Recognise you, by your user and account IDs
scope-profile = See your name and the account's name
scope-email = See your e-mail address
scope-offline_access = Keep this access while you are away
consent-sign-in-title = Sign in to { $name }
error-scope-identity-alone = Name a scope of the API. The scopes openid, profile and email need a person's consent, and the last two need openid.
notice-sign-in-again = The app asks you to sign in again.
error-prompt-none = prompt=none cannot be combined with another value.
error-max-age = max_age must be a whole number of seconds.
error-request-object = Request objects are not supported. Send the parameters themselves.
error-request-size = The request's parameters may take at most { $max } bytes.
error-login-required = The person must sign in first, and the app asked that no page be shown.
error-login-other-user = The app expects another person than the one who is signed in.
error-consent-required = The person must consent first, and the app asked that no page be shown.
error-id-token-hint = id_token_hint must be an ID token that this hub gave this app.
field-logout_uri = Addresses after signing out
logout-uri-hint = Optional, for OpenID Connect. One a line.
roll-secret-overlap = The old secret stops working
old-secret-until = The old secret works until
old-secret-end = Stop it now
error-app-has-no-secret = This app has no secret.
logout-title = Sign out?
logout-text = An app asks to sign you out here too. Apps that you have connected stay connected.
logout-stay = Stay signed in
logout-fault = You cannot be sent back to the app.
logged-out-title = You have signed out
logged-out-return = The app asks you to return to this address.
error-logout-redirect = The app has not registered this post_logout_redirect_uri.
