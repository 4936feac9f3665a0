# Guards the service of [services.billing], as a file for Traefik's file provider. Change the addresses and that name.
# The hub's TRUSTED_PROXIES must hold this proxy's address.

http:
  routers:
    billing:
      rule: Host(`127.0.0.1`)
      middlewares: [no-upgrade, billing-check]
      service: billing
    # Name the service's key_headers here too.
    billing-with-credential:
      rule: Host(`127.0.0.1`) && (HeaderRegexp(`Authorization`, `.`) || HeaderRegexp(`X-API-Key`, `.`))
      priority: 100
      middlewares: [no-upgrade, no-store, billing-check]
      service: billing
    billing-preflight:
      rule: Host(`127.0.0.1`) && Method(`OPTIONS`) && HeaderRegexp(`Access-Control-Request-Method`, `.`)
      priority: 200
      middlewares: [no-upgrade, preflight, billing-check]
      service: billing
    billing-websocket:
      rule: Host(`127.0.0.1`) && HeaderRegexp(`Upgrade`, `(?i)^websocket$`)
      priority: 300
      middlewares: [only-websocket, billing-check]
      service: billing
    billing-metadata:
      rule: Host(`127.0.0.1`) && PathPrefix(`/.well-known/oauth-protected-resource`)
      priority: 400
      middlewares: [billing-metadata]
      service: hub

  middlewares:
    # After an upgrade to h2c, a caller could send requests that nobody checks.
    no-upgrade:
      headers: { customRequestHeaders: { Upgrade: "" } }
    only-websocket:
      headers: { customRequestHeaders: { Upgrade: websocket } }
    # So that no cache gives one caller's response to another.
    no-store:
      headers: { customResponseHeaders: { Cache-Control: no-store } }
    # 412 is the hub's answer to a browser's preflight, which must not reach the service.
    preflight:
      errors:
        status: ["412"]
        statusRewrites: { "412": 204 }
        service: hub
        query: /cors-preflight
    billing-check:
      forwardAuth:
        address: http://127.0.0.1:8080/v2/auth/check/billing
        trustForwardHeader: false
        maxResponseBodySize: 65536
        # Traefik removes each of the caller's headers that this matches, and adds the hub's own.
        # Put the service's key_headers in place of x.api.key. A dot stands for any punctuation.
        authResponseHeadersRegex: (?i)^(x.api.key|x.auth..*|ratelimit..*|cookie|(proxy.)?authorization|dpop|x.http.method.*|x.method.override|x.original..*|x.rewrite.url|x.envoy.original.path|(x.)?script.name|path.info|x.forwarded.(method|uri|prefix|s(cheme|sl)|user)|x[^-]forwarded.*|x.forwarded([^-].*)?|forwarded(.for)?|proxy|.*client.?ip|x.(real|originating|remote|appengine.user).ip|cf.(connecting|pseudo).ip.*|cloudfront.viewer.address|x.envoy.external.address|(x.)?remote.(addr|user))$
    billing-metadata:
      replacePath:
        path: /oauth/resources/billing

  services:
    billing:
      loadBalancer:
        servers: [url: "http://127.0.0.1:3000"]
    hub:
      loadBalancer:
        servers: [url: "http://127.0.0.1:8080"]
