# Guards the service of [services.billing], as a file for Traefik's file provider. Change the addresses and that name.
# The hub's TRUSTED_PROXIES must hold this proxy's address.

http:
  routers:
    billing:
      rule: Host(`127.0.0.1`)
      middlewares: [no-upgrade, billing-check]
      service: billing
    billing-websocket:
      rule: Host(`127.0.0.1`) && HeaderRegexp(`Upgrade`, `(?i)^websocket$`)
      middlewares: [only-websocket, billing-check]
      service: billing
    billing-metadata:
      rule: Host(`127.0.0.1`) && PathPrefix(`/.well-known/oauth-protected-resource`)
      middlewares: [billing-metadata]
      service: hub

  middlewares:
    # After an upgrade to h2c, a caller could send requests that nobody checks.
    no-upgrade:
      headers: { customRequestHeaders: { Upgrade: "" } }
    only-websocket:
      headers: { customRequestHeaders: { Upgrade: websocket } }
    billing-check:
      forwardAuth:
        address: http://127.0.0.1:8080/v2/auth/check/billing
        trustForwardHeader: false
        maxResponseBodySize: 65536
        # Traefik removes each of the caller's headers that this matches, and adds the hub's own.
        # Put the service's key_headers in place of x.api.key. A dot stands for - and _ alike.
        authResponseHeadersRegex: (?i)^(x.api.key|x.auth..*|ratelimit..*|cookie|(proxy.)?authorization|dpop|x.http.method.*|x.method.override|x.original..*|x.rewrite.url|x.envoy.original.path|(x.)?script.name|path.info|x.forwarded.(method|uri|prefix))$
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
