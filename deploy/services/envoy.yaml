# Guards the service of [services.billing]. Change the addresses and that name.
# The hub's TRUSTED_PROXIES must hold this proxy's address.

static_resources:
  listeners:
    - address: { socket_address: { address: 127.0.0.1, port_value: 8000 } }
      filter_chains:
        - filters:
            - name: http
              typed_config:
                "@type": type.googleapis.com/envoy.extensions.filters.network.http_connection_manager.v3.HttpConnectionManager
                stat_prefix: billing
                use_remote_address: true
                upgrade_configs: [upgrade_type: websocket]
                http_protocol_options:
                  ignore_http_11_upgrade: [exact: h2c]
                # 412 is the hub's answer to a browser's preflight, which must not reach the service.
                local_reply_config:
                  mappers:
                    - filter:
                        status_code_filter:
                          comparison:
                            value:
                              { default_value: 412, runtime_key: preflight }
                      status_code: 204
                route_config:
                  virtual_hosts:
                    - name: billing
                      domains: ["*"]
                      routes:
                        - match:
                            { prefix: /.well-known/oauth-protected-resource }
                          route:
                            cluster: hub
                            regex_rewrite:
                              {
                                pattern: { regex: ^.*$ },
                                substitution: /oauth/resources/billing,
                              }
                          typed_per_filter_config:
                            check:
                              {
                                "@type": type.googleapis.com/envoy.config.route.v3.FilterConfig,
                                disabled: true,
                              }
                        - match: { prefix: / }
                          route: { cluster: billing, timeout: 0s }
                http_filters:
                  - name: check
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthz
                      status_on_error: { code: 503 }
                      # The hub sees every header, and tells Envoy which to remove.
                      allowed_headers: { patterns: [safe_regex: { regex: .+ }] }
                      http_service:
                        server_uri: { uri: hub, cluster: hub, timeout: 15s }
                        path_prefix: /v2/auth/check/billing
                        authorization_response:
                          allowed_upstream_headers:
                            { patterns: [prefix: x-auth-, exact: cookie] }
                          allowed_client_headers_on_success:
                            {
                              patterns:
                                [
                                  prefix: ratelimit-,
                                  exact: cache-control,
                                  exact: vary,
                                ],
                            }
                  - name: router
                    typed_config:
                      "@type": type.googleapis.com/envoy.extensions.filters.http.router.v3.Router

  clusters:
    - name: hub
      load_assignment:
        cluster_name: hub
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    { socket_address: { address: 127.0.0.1, port_value: 8080 } }
    - name: billing
      load_assignment:
        cluster_name: billing
        endpoints:
          - lb_endpoints:
              - endpoint:
                  address:
                    { socket_address: { address: 127.0.0.1, port_value: 3000 } }
