// An app's key pair, and what it signs with it.
import { createHash, randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { SignJWT, exportJWK, generateKeyPair } from "jose";
import { scratchFolder } from "./processes.js";

export async function newAppKey(alg = "ES256") {
  const pair = await generateKeyPair(alg);
  const jwk = await exportJWK(pair.publicKey);
  const sign = (header, claims) =>
    new SignJWT({ jti: randomUUID(), ...claims })
      .setProtectedHeader({ alg, ...header })
      .setIssuedAt()
      .sign(pair.privateKey);

  return {
    pair,
    jwks: { keys: [jwk] },

    /** The path of a file with its public half. */
    file() {
      const path = `${scratchFolder()}/jwks.json`;
      writeFileSync(path, JSON.stringify(this.jwks));
      return path;
    },

    /** A DPoP proof for one request. */
    proof(htm, htu, token) {
      const ath =
        token && createHash("sha256").update(token).digest("base64url");
      return sign({ typ: "dpop+jwt", jwk }, { htm, htu, ath });
    },

    /** The form fields of private_key_jwt. */
    async assertion(clientId, aud) {
      const exp = Math.floor(Date.now() / 1000) + 60;
      return {
        client_assertion_type:
          "urn:ietf:params:oauth:client-assertion-type:jwt-bearer",
        client_assertion: await sign(
          {},
          { iss: clientId, sub: clientId, aud, exp },
        ),
      };
    },
  };
}

/** A token of a new app of `account`, bound to `key`. */
export async function boundToken(hub, account, key, issuer = hub.url) {
  const app = await hub.cli(
    `app create --account ${account.id} --name Bound --allow-grant client_credentials`,
  );
  const response = await fetch(`${hub.url}/oauth/token`, {
    method: "POST",
    headers: { dpop: await key.proof("POST", `${issuer}/oauth/token`) },
    body: new URLSearchParams({
      ...app,
      grant_type: "client_credentials",
      scope: "streams:read",
    }),
  });

  return (await response.json()).access_token;
}
