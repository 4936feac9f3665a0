// The files in deploy/, run by the real nginx and Caddy.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { crc32 } from "node:zlib";
import { Hub, Visitor } from "../support/hub.js";
import {
  eventually,
  freePort,
  listening,
  root,
  run,
  scratchFolder,
  serve,
} from "../support/processes.js";
import { caddyWith, nginxWith } from "../support/proxies.js";

const IDENTITY_HEADERS = [
  "x-auth-account",
  "x-auth-credential",
  "x-auth-kind",
  "x-auth-scopes",
  "x-auth-external-id",
  "x-auth-plan",
  "x-auth-user",
];

/** The guarded service, which answers with the request that it saw. */
let backendRequests = 0;
const backend = await serve(({ method, url, headers }, response, body) => {
  backendRequests += 1;
  response
    .writeHead(url === "/own-refusal" ? 403 : 200)
    .end(JSON.stringify({ method, url, headers, length: body.length }));
});

const hostOf = (url) => new URL(url).host;

/** A client with `Hub`'s methods for a proxy on this port. It starts no process. */
function clientOfProxy(port) {
  const client = new Hub({});
  client.url = `http://127.0.0.1:${port}`;
  return client;
}

const proxies = {
  // nginx reads no variables, so the file's three addresses are replaced, and nothing else.
  nginx(hub, port) {
    const addresses = {
      8080: hostOf(hub.url),
      8000: `127.0.0.1:${port}`,
      3000: hostOf(backend),
    };
    const shipped = readFileSync(`${root}/deploy/nginx.conf`, "utf8");
    nginxWith(
      shipped.replace(/127\.0\.0\.1:(\d+)/g, (_, known) => addresses[known]),
    );
  },
  Caddy(hub, port) {
    caddyWith("Caddyfile", {
      GATEWAY_ADDRESS: `http://127.0.0.1:${port}`,
      GATEWAY_HUB: hostOf(hub.url),
      GATEWAY_BACKEND: hostOf(backend),
    });
  },
};

const forged = {
  "x-auth-account": "acct_forged",
  "x-auth-credential": "forged",
  "x-auth-kind": "forged",
  "x-auth-scopes": "forged",
  "x-auth-external-id": "forged",
  "x-auth-plan": "forged",
  "x-auth-user": "forged",
  x_auth_account: "forged",
};

/** Asserts that the backend saw exactly the identity that the hub gives this token. */
async function assertIdentity(seen, hub, account, token) {
  const { json: identity } = await hub.whoami(token);
  const [member] = await hub.cli(`member list --account ${account.id}`);
  assert.deepEqual(
    IDENTITY_HEADERS.map((header) => seen.headers[header] ?? ""),
    [
      account.id,
      identity.id,
      identity.kind,
      identity.scopes.join(" "),
      "",
      "free",
      identity.client_id ? member.user : "",
    ],
  );
}

for (const [name, startProxy] of Object.entries(proxies)) {
  test(`${name} guards a service`, async (t) => {
    const hub = await Hub.start({ TRUSTED_PROXIES: "127.0.0.1" });
    const port = await freePort();
    startProxy(hub, port);
    const gateway = clientOfProxy(port);

    const account = await hub.account("ada");
    async function newKey(options) {
      const { key } = await hub.cli(
        `key create --account ${account.email} --name test ${options}`,
      );
      return key;
    }
    const limitedKey = await newKey("--scope streams:read --rate-limit 1");
    await listening(port);

    await t.test(
      "keys and tokens pass with their own identity, whatever the caller claims",
      async () => {
        const app = await hub.cli(
          `app create --account ${account.email} --name Helper --redirect-uri https://app.example/cb`,
        );
        const visitor = await new Visitor(hub).signIn(account);
        const { access_token } = await visitor.tokens(app, "streams:read");

        for (const token of [account.secret_key, access_token]) {
          const { json: seen } = await gateway.call(
            token,
            "/invoices?scope=other",
            "x".repeat(70_000),
            { headers: forged },
          );

          assert.equal(seen.method, "POST");
          assert.equal(seen.url, "/invoices?scope=other");
          assert.equal(seen.length, 70_000);
          assert.equal(seen.headers.authorization, undefined);
          await assertIdentity(seen, hub, account, token);
          assert.doesNotMatch(JSON.stringify(seen), /forged/);
        }
      },
    );

    await t.test("the service's own refusal passes unchanged", async () => {
      const { json } = await gateway.call(account.secret_key, "/own-refusal");

      assert.equal(json.url, "/own-refusal");
    });

    await t.test(
      "a caller cannot have its identity dropped by naming the headers in Connection",
      async () => {
        const output = await run("curl", [
          "-sS",
          "-H",
          `Authorization: Bearer ${account.secret_key}`,
          "-H",
          `Connection: ${IDENTITY_HEADERS.join(",")}`,
          gateway.url,
        ]);

        const seen = JSON.parse(output);
        await assertIdentity(seen, hub, account, account.secret_key);
      },
    );

    await t.test(
      "a preflight passes unchecked and with no identity; any other OPTIONS is checked",
      async () => {
        const sendOptions = (headers) =>
          fetch(`${gateway.url}/invoices`, {
            method: "OPTIONS",
            headers: { ...forged, origin: "https://site.example", ...headers },
          });

        const preflight = await sendOptions({
          "access-control-request-method": "POST",
        });
        const seen = await preflight.json();
        assert.equal(seen.method, "OPTIONS");
        for (const header of Object.keys(seen.headers)) {
          assert.doesNotMatch(header, /^x.auth/);
        }

        const other = await sendOptions({});
        assert.equal(other.status, 401);
      },
    );

    await t.test("refusals reach the caller as the hub gave them", async () => {
      const wrongScope = await newKey("--scope account:read");
      const wrongAddress = await newKey(
        "--scope streams:read --allow-ip 203.0.113.9",
      );
      await hub.cli(`key roll --account ${account.email} --kind secret`);
      const before = backendRequests;

      // Neither the query nor the forwarded address may sway the check.
      const path = "/report.html?allow=publishable&scope=account:read";
      const headers = {
        ...forged,
        origin: "https://site.example",
        "accept-language": "ru",
        "x-forwarded-for": "203.0.113.9",
      };
      for (const [token, status, code] of [
        ["nonsense", 401, "invalid_token"],
        [account.publishable_key, 403, "insufficient_scope"],
        [wrongScope, 403, "insufficient_scope"],
        [wrongAddress, 403, "ip_not_allowed"],
        [account.secret_key, 401, "key_revoked"],
      ]) {
        const refusal = await gateway.call(token, path, {}, { headers });

        assert.equal(refusal.status, status);
        assert.equal(refusal.code, code);
        assert.equal(refusal.headers.get("access-control-allow-origin"), "*");
        assert.match(refusal.json.error.message, /[а-я]/);
        assert.match(refusal.headers.get("content-type"), /json/);

        const challenge = refusal.headers.get("www-authenticate");
        if (code === "ip_not_allowed") {
          assert.equal(challenge, null);
        } else {
          assert.equal(challenge.match(/Bearer/g).length, 1);
        }
      }

      const anonymous = await fetch(gateway.url);
      assert.equal((await anonymous.json()).error.code, "missing_token");
      assert.equal(backendRequests, before);
    });

    await t.test("a rate limit keeps its status and Retry-After", async () => {
      const calls = [1, 2, 3, 4].map(() => gateway.call(limitedKey, "/"));
      const replies = await Promise.all(calls);

      const throttled = replies.find(({ status }) => status !== 200);
      assert.equal(throttled.status, 429);
      assert.equal(throttled.code, "rate_limited");
      assert.equal(throttled.headers.get("retry-after"), "1");
    });

    await t.test("nothing passes while the hub is down", async () => {
      await hub.process.stop();

      const { status } = await gateway.call(limitedKey, "/");

      assert.equal(status, name === "nginx" ? 503 : 502);
    });
  });
}

test("a live feed is not held back by a plain nginx with compression on", async () => {
  const hub = await Hub.start();
  const port = await freePort();
  nginxWith(`server {
    listen 127.0.0.1:${port};
    location / { proxy_pass ${hub.url}; gzip on; gzip_types application/json; }
  }`);
  const account = await hub.account("ada");
  const stream = await hub.stream(account);
  await listening(port);

  const proxy = clientOfProxy(port);
  const feed = await proxy.follow(account.publishable_key, stream, {
    "accept-encoding": "gzip",
  });
  await hub.publish(account, stream, 1);

  await eventually("the record", () => feed.numbers().length === 1, 8);
});

test("the TLS set-up serves the two public hosts", async () => {
  const port = await freePort();
  const auth = `auth.localhost:${port}`;
  const api = `api.localhost:${port}`;
  const hub = await Hub.start({
    CONFIG: `${root}/deploy/elektrohub.toml`,
    AUTH_URL: `https://${auth}`,
    API_URL: `https://${api}`,
  });
  const folder = caddyWith(
    "tls.Caddyfile",
    { HUB: hostOf(hub.url), AUTH_HOST: auth, API_HOST: api },
    "local_certs\nskip_install_trust\nauto_https disable_redirects",
  );

  const curl = (url) =>
    run("curl", [
      "-sSi",
      "--cacert",
      `${folder}/caddy/pki/authorities/local/root.crt`,
      "--connect-to",
      `::127.0.0.1:${port}`,
      url,
    ]);
  const curlOnceCertified = (url) =>
    eventually("a certificate", () => curl(url).catch(() => false));

  const signIn = await curlOnceCertified(`https://${auth}/sign-in`);
  assert.match(signIn, /set-cookie: __Host-.*Secure/);

  const refusal = await curlOnceCertified(`https://${api}/v2/streams`);
  assert.match(refusal, new RegExp(`resource_metadata="https://${api}/`));

  const onTheWrongHost = await curl(`https://${api}/sign-in`);
  assert.match(onTheWrongHost, new RegExp(`location: https://${auth}/sign-in`));

  for (const path of ["/admin/v1/accounts", "/admin/openapi.json"]) {
    const unpublished = await curl(`https://${auth}${path}`);
    assert.match(unpublished, /^HTTP\S+ 404/);
    assert.doesNotMatch(unpublished, /x-request-id/);
    assert.doesNotMatch(await curl(`https://${api}${path}`), /x-request-id/);
  }
});

test("through Caddy, one account's refused bodies fail none of another's writes", async () => {
  const hub = await Hub.start({ RATE_LIMIT: 100_000 });
  const port = await freePort();
  const folder = scratchFolder();
  const site = `http://127.0.0.1:${port} {\nreverse_proxy ${hostOf(hub.url)}\n}\n`;
  writeFileSync(`${folder}/site`, site);
  caddyWith(`${folder}/site`, {});
  const proxy = clientOfProxy(port);
  const refused = await hub.account("refused");
  const honest = await hub.account("honest");
  const stream = await hub.stream(honest);
  await listening(port);

  async function writeBeside() {
    for (let n = 0; n < 200; n += 1) {
      const [refusal] = await Promise.all([
        proxy.call(refused.publishable_key, "/v2/streams", " ".repeat(20_000)),
        proxy.publish(honest, stream, n),
      ]);
      assert.equal(refusal.status, 403);
    }
  }
  await Promise.all(Array.from({ length: 4 }, writeBeside));
});

test("the gitleaks pattern and the documented checksum fit real secrets", async () => {
  const hub = await Hub.start();
  const account = await hub.account("ada");
  const { key } = await hub.cli(
    `key create --account ${account.email} --name test --scope streams:read`,
  );
  const { client_secret } = await hub.cli(
    `app create --account ${account.email} --name Helper --allow-grant client_credentials`,
  );

  const rules = readFileSync(`${root}/deploy/gitleaks.toml`, "utf8");
  const pattern = new RegExp(/regex = '''(.*)'''/.exec(rules)[1]);

  for (const secret of [account.secret_key, key, client_secret]) {
    assert.equal(pattern.exec(`KEY="${secret}"`)[1], secret);
    assert.equal(crc32(secret.slice(0, -8)), parseInt(secret.slice(-8), 16));
  }
  assert.doesNotMatch(account.publishable_key, pattern);
});
