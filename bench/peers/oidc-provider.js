// oidc-provider with its in-memory store, its fastest. It introspects only opaque tokens, so `resource` picks the
// format: an RS256 JWT for the token benchmark, an opaque token for introspection. Argument: the port.
import { generateKeyPairSync } from "node:crypto";
import Provider from "oidc-provider";

const port = Number(process.argv[2]);
const key = generateKeyPairSync("rsa", {
  modulusLength: 2048,
}).privateKey.export({ format: "jwk" });

new Provider(`http://127.0.0.1:${port}`, {
  jwks: { keys: [key] },
  ttl: { ClientCredentials: 3600 },
  clients: [
    {
      client_id: "bench",
      client_secret: "bench",
      grant_types: ["client_credentials"],
      response_types: [],
      token_endpoint_auth_method: "client_secret_post",
    },
  ],
  features: {
    devInteractions: { enabled: false },
    clientCredentials: { enabled: true },
    introspection: {
      enabled: true,
      allowedPolicy: (_context, client, token) =>
        token.clientId === client.clientId,
    },
    resourceIndicators: {
      enabled: true,
      getResourceServerInfo: (_context, resource) => ({
        scope: "streams:read",
        accessTokenFormat: resource.slice(4),
        jwt: { sign: { alg: "RS256" } },
      }),
    },
  },
}).listen(port, "127.0.0.1");
