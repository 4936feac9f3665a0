# Guarded services
error-no-service = No service has this name in the hub's settings.
error-service-no-route = The service has no route for this method and path.
error-service-method = This method is not passed on. Write a method's name in capital letters.
error-path-unsafe = The path is refused, because servers read it in different ways. Send it without . or .. segments, backslashes, control characters or a leading //, and in UTF-8.
error-path-too-long = The path is longer than { $max } bytes.
error-path-ambiguous = The path could be taken for another one that needs more rights. Write it as the API's documentation does, in the same letter case and with no extra encoding.
error-forwarded-header = The proxy must send the header { $param } exactly once, with the method or address of the caller's request.
error-reserved-header = Headers that start with X-Auth- are reserved. Leave out { $param }.
error-missing-key-header = Send your key in the header { $name }, or as Authorization: Bearer …
error-basic-malformed = HTTP Basic credentials must be the Base64 of KEY: or of USER:KEY.

# The proxy
error-no-service-here = No service is on the host { $host }. Call the host that the service's url names.
error-host-header = A request must have exactly one Host header, with a host and perhaps a port.
error-transfer-coding = The only Transfer-Encoding that is accepted is chunked.
error-limit-open = You may have { $max } requests to this service under way at once. Let some finish first.
error-upload-broken = The request's body broke off, or its chunks are malformed.
error-upload-stalled = No more of the request's body came for { $seconds } s.
error-upstream-unreachable = The service cannot be reached. The request was not sent to it, so it is safe to try again.
error-upstream-failed = The service broke off, or gave an answer that cannot be passed on. The request may have had its effect.
error-upstream-silent = The service did not answer within { $seconds } s. The request may have had its effect.
error-ended-midway = The credential could no longer be accepted ({ $code }) while the service was handling the request. The request may have had its effect.
error-tool-call-unreadable = The hub cannot tell which tool this calls. Send JSON-RPC as uncompressed application/json in UTF-8, with no repeated or unknown members, and at most 100 messages.
error-no-service-at-path = No service on { $host } is at this path. Check the path: it must begin with that of the service's url.
error-method-override = { $param } asks for another method, which this path does not have or which needs more. Send the request with that method instead.
error-allow-appended = allow must come before any parameter that is not the hub's, since the caller could have written what follows one.
error-ip-untrusted-proxy = This key has an IP allow-list, but the request came through a proxy at { $address }, so the caller's address is not known. The operator must add that proxy to TRUSTED_PROXIES.
error-external-id-ours = An external id cannot have the shape of an account's id, which stands in for an account that has none.
error-form-encoded = A form for this path must not be compressed, since it is checked for a field that names another method.
