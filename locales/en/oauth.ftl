# OpenID Connect and open clients
consent-service = Only at
error-resource-unknown = There is no resource { $resource }. Name the API's address or a service's, as its metadata gives it.
error-resource-several = A token is for one resource. Ask for each one separately.
error-resource-not-granted = This consent was not given for that resource. Name it in a new authorization request.
error-resource-gone = This consent was given for { $resource }, which the hub no longer guards.
error-token-for-service = This token was issued for { $url }, and works only there.
error-token-needs-audience = This service takes only access tokens that were issued for it. Ask for one with resource={ $url }.
