// OpenID Connect providers on loopback: a real one, and one that says whatever a test wants.
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { SignJWT, exportJWK, generateKeyPair } from "jose";
import Provider from "oidc-provider";
import { atEnd, scratchFolder, serve } from "./processes.js";

const CLIENT = {
  client_id: "hub",
  client_secret: "a secret/with+odd:characters",
};

/** The path of a settings file with an `[sso.NAME]` for each entry. */
export function ssoSettings(providers) {
  const tables = Object.entries(providers).map(([name, fields]) => {
    const lines = Object.entries({
      label: "Acme ID",
      ...CLIENT,
      ...fields,
    }).map(([key, value]) => `${key} = ${JSON.stringify(value)}\n`);
    return `[sso.${name}]\n${lines.join("")}`;
  });

  const path = `${scratchFolder()}/settings.toml`;
  writeFileSync(path, tables.join("\n"));
  return path;
}

/** oidc-provider, at which any login works and is that person's verified address. Resolves to its issuer. */
export async function realProvider(redirectUri) {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  atEnd(() => server.close().closeAllConnections());

  const issuer = `http://127.0.0.1:${server.address().port}`;
  const provider = new Provider(issuer, {
    clients: [{ ...CLIENT, redirect_uris: [redirectUri] }],
    claims: { email: ["email", "email_verified"] },
    pkce: { required: () => true },
    findAccount: (_, login) => ({
      accountId: login,
      claims: () => ({ sub: login, email: login, email_verified: true }),
    }),
  });
  server.on("request", provider.callback());
  return issuer;
}

async function newKey(kid) {
  const { privateKey, publicKey } = await generateKeyPair("RS256");
  return { kid, privateKey, jwk: { ...(await exportJWK(publicKey)), kid } };
}

/** Its `codeFor` makes a code that is exchanged for an ID token with those claims, however wrong. */
export async function obligingProvider() {
  let key = await newKey("first");
  const tokens = [];
  const provider = {
    isDown: false,
    async rotate() {
      key = await newKey("second");
    },
    async codeFor(claims, { forged = false } = {}) {
      const signer = forged ? await newKey(key.kid) : key;
      const now = Math.floor(Date.now() / 1000);
      const token = await new SignJWT({
        iss: provider.issuer,
        aud: CLIENT.client_id,
        iat: now,
        exp: now + 300,
        ...claims,
      })
        .setProtectedHeader({ alg: "RS256", kid: signer.kid })
        .sign(signer.privateKey);
      return String(tokens.push(token) - 1);
    },
  };

  provider.issuer = await serve((request, response, body) => {
    if (provider.isDown) return request.socket.destroy();

    const { issuer } = provider;
    const replies = {
      "/.well-known/openid-configuration": {
        issuer,
        authorization_endpoint: `${issuer}/authorize`,
        token_endpoint: `${issuer}/token`,
        jwks_uri: `${issuer}/keys`,
        response_types_supported: ["code"],
        subject_types_supported: ["public"],
        id_token_signing_alg_values_supported: ["RS256"],
      },
      "/keys": { keys: [key.jwk] },
      "/token": {
        access_token: "unused",
        token_type: "Bearer",
        id_token: tokens[new URLSearchParams(String(body)).get("code")],
      },
    };
    response
      .setHeader("content-type", "application/json")
      .end(JSON.stringify(replies[request.url]));
  });
  return provider;
}
