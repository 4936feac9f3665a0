// What the hub fetches from an app's own host: its metadata document, and its keys.
import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { test } from "node:test";
import { Hub, Visitor, newDatabase } from "../support/hub.js";
import { newAppKey } from "../support/keys.js";
import { eventually, run } from "../support/processes.js";
import { newCertificate, publisher } from "../support/tls.js";

const certificate = await newCertificate();
const site = await publisher(certificate);

async function startHub(settings) {
  const open = { CLIENT_REGISTRATION: "open", OUTBOUND_ALLOW_PRIVATE: true };
  return new Hub({ ...(await newDatabase()), ...open, ...settings }).start(
    certificate.trust,
  );
}
const hub = await startHub();

/** Publishes a document, and returns its address. */
function publish(path, fields) {
  const client_id = site.url + path;
  site.pages[path] = {
    client_id,
    client_name: "Editor",
    redirect_uris: ["https://app.example/cb"],
    ...fields,
  };
  return client_id;
}

/** With a usable document, the answer is invalid_grant. */
const introduce = (client_id, to = hub, more) =>
  to.oauth({ client_id }, "token", {
    grant_type: "refresh_token",
    refresh_token: "rt_none",
    ...more,
  });

const requestsFor = (path) =>
  site.requests.filter((asked) => asked === path).length;

test("a document is fetched once, and its app returns only to the addresses in it", async () => {
  const client_id = publish("/good.json", {
    redirect_uris: ["https://app.example/cb", "javascript:alert(1)"],
    logo_uri: `${site.url}/logo.png`,
  });
  const visitor = await new Visitor(hub).signIn(await hub.account("ada"));
  const open = (redirect_uri) => {
    const query = {
      client_id,
      redirect_uri,
      response_type: "code",
      scope: "account:read",
      code_challenge: "A".repeat(43),
      code_challenge_method: "S256",
    };
    return visitor.request(`/oauth/authorize?${new URLSearchParams(query)}`);
  };

  assert.match(
    (await open("https://app.example/cb")).text,
    /Unverified app.*comes from <strong>127\.0\.0\.1/s,
  );
  for (const other of ["https://other.example/cb", "javascript:alert(1)"]) {
    const { status, location } = await open(other);
    assert.deepEqual([status, location], [400, null]);
  }
  assert.deepEqual(site.requests, ["/good.json"]);
});

test("a document that cannot be used is refused with its cause, and not remembered", async () => {
  const untrusted = await publisher(await newCertificate("other"));
  site.pages["/moved.json"] = (_, response) =>
    response.writeHead(302, { location: "/target.json" }).end();
  site.pages["/page.json"] = (_, response) => response.end("<html>");
  site.pages["/silent.json"] = (_, response) => response.write("{");

  for (const [client_id, cause] of [
    [`${site.url}/missing.json`, /status 404/],
    [`${site.url}/moved.json`, /redirects are not followed/],
    [`${site.url}/page.json`, /cannot be used.*JSON/],
    [`${site.url}/silent.json`, /did not answer in time/],
    [`${untrusted.url}/client.json`, /certificate is not trusted/],
    [
      publish("/large.json", { padding: "x".repeat(17_000) }),
      /larger than 16,?384 bytes/,
    ],
    [
      publish("/other.json", { client_id: `${site.url}/good.json` }),
      /exactly its own address/,
    ],
    [publish("/secret.json", { client_secret: "x" }), /can have no secret/],
    [
      publish("/machine.json", { grant_types: ["client_credentials"] }),
      /no client credentials/,
    ],
  ]) {
    const reply = await introduce(client_id);
    assert.equal(reply.error, "invalid_client", client_id);
    assert.match(reply.error_description, cause);
  }

  assert.equal(requestsFor("/target.json"), 0);
  assert.equal(
    (await introduce(publish("/missing.json"))).error,
    "invalid_grant",
  );
});

test("nothing is fetched while registration is closed, or from a private address by default", async () => {
  const client_id = publish("/unasked.json");

  for (const [settings, cause] of [
    [{ CLIENT_REGISTRATION: "closed" }, /CLIENT_REGISTRATION=open/],
    [{ OUTBOUND_ALLOW_PRIVATE: false }, /OUTBOUND_ALLOW_PRIVATE/],
  ]) {
    const strict = await startHub(settings);
    for (const address of [
      client_id,
      client_id.replace("127.0.0.1", "localhost"),
    ]) {
      assert.match((await introduce(address, strict)).error_description, cause);
    }
  }
  assert.equal(requestsFor("/unasked.json"), 0);
});

test("one address causes four fetches at once, and a hundred in all", async () => {
  const own = await startHub();
  const held = [];
  const waiting = [1, 2, 3, 4].map((number) => {
    site.pages[`/held-${number}.json`] = (_, response) => held.push(response);
    return introduce(`${site.url}/held-${number}.json`, own);
  });
  await eventually("four fetches", () => held.length === 4);

  assert.equal((await introduce(`${site.url}/held.json`, own)).status, 429);
  for (const response of held) response.end();
  await Promise.all(waiting);

  for (let count = 0; count < 110; count += 1)
    await introduce(`${site.url}/many.json`, own);
  assert.equal(requestsFor("/many.json"), 96);
});

test("an app's keys are read from its address, and a wrong signature does not fetch them again", async () => {
  const [key, other] = [await newAppKey(), await newAppKey()];
  site.pages["/keys.json"] = key.jwks;
  const jwks_uri = `${site.url}/keys.json`;
  const owner = await hub.account("owner");
  const registered = await hub.cli(
    `app create --account ${owner.id} --name Keys --redirect-uri https://app.example/cb --jwks-uri ${jwks_uri}`,
  );
  const described = publish("/signer.json", {
    token_endpoint_auth_method: "private_key_jwt",
    jwks_uri,
  });

  for (const id of [registered.client_id, described]) {
    const errorWith = async (signer) =>
      (await introduce(id, hub, await signer?.assertion(id, hub.url))).error;

    assert.equal(await errorWith(key), "invalid_grant");
    assert.equal(await errorWith(other), "invalid_client");
    assert.equal(await errorWith(undefined), "invalid_client");
  }
  assert.equal(requestsFor("/keys.json"), 1);
});

test("a crowd of requests causes one fetch, also while a key set's host fails", async () => {
  const key = await newAppKey();
  site.pages["/crowd-keys.json"] = key.jwks;

  for (const [name, error] of [
    ["crowd", "invalid_grant"],
    ["down", "invalid_client"],
  ]) {
    const id = publish(`/${name}.json`, {
      token_endpoint_auth_method: "private_key_jwt",
      jwks_uri: `${site.url}/${name}-keys.json`,
    });
    const crowd = Array.from({ length: 8 }, async () =>
      introduce(id, hub, await key.assertion(id, hub.url)),
    );

    for (const reply of await Promise.all(crowd))
      assert.equal(reply.error, error);
    assert.deepEqual(
      [requestsFor(`/${name}.json`), requestsFor(`/${name}-keys.json`)],
      [1, 1],
    );
  }
});

/** In place of the clock, which the real binary does not let a test move. */
function ageDocuments({ settings }) {
  const sql = "UPDATE apps SET document_stale_at = 0";
  return settings.DATABASE_URL
    ? run("psql", [settings.DATABASE_URL, "-qc", sql])
    : run("sqlite3", [
        "-cmd",
        ".timeout 5000",
        `${settings.DATA_DIR}/elektrohub.db`,
        sql,
      ]);
}

test("a stale document is read again, and one that stops authenticating loses its grants", async () => {
  const own = await startHub();
  const key = await newAppKey();
  const signer = {
    token_endpoint_auth_method: "private_key_jwt",
    jwks: key.jwks,
  };
  const client_id = publish("/changing.json", signer);
  const visitor = await new Visitor(own).signIn(await own.account("ada"));
  const code_verifier = "v".repeat(43);
  const query = new URLSearchParams({
    client_id,
    response_type: "code",
    scope: "account:read",
    code_challenge: createHash("sha256")
      .update(code_verifier)
      .digest("base64url"),
    code_challenge_method: "S256",
  });
  const path = `/oauth/authorize?${query}`;

  const code = new URL(await visitor.allow(path)).searchParams.get("code");
  const tokens = await own.oauth({ client_id }, "token", {
    code_verifier,
    grant_type: "authorization_code",
    code,
    ...(await key.assertion(client_id, own.url)),
  });

  publish("/changing.json", { ...signer, client_name: "Renamed" });
  await ageDocuments(own);
  assert.match((await visitor.request(path)).text, /Renamed/);
  assert.equal((await own.whoami(tokens.access_token)).status, 200);

  publish("/changing.json");
  await ageDocuments(own);
  assert.match((await visitor.request(path)).text, /stopped authenticating/);
  assert.equal((await own.whoami(tokens.access_token)).status, 401);
  const refreshed = await introduce(client_id, own, {
    refresh_token: tokens.refresh_token,
  });
  assert.equal(refreshed.access_token, undefined);
});
