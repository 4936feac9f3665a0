// What holds for a guarded service behind the hub's own proxy, and behind each file in deploy/services/.
import assert from "node:assert/strict";
import { once } from "node:events";
import { Agent } from "node:http";
import { test } from "node:test";
import { newPage } from "../support/chromium.js";
import { boundToken, newAppKey } from "../support/keys.js";
import { eventually, freePort, serveHtml } from "../support/processes.js";
import { serviceProxies } from "../support/proxies.js";
import {
  ask,
  bearer,
  openWebSocket,
  startBackend,
  startGuard,
} from "../support/services.js";

const backend = await startBackend();
const hub = await startGuard(backend.url, {
  settings: { TRUSTED_PROXIES: "127.0.0.1/32" },
});
const account = await hub.account("ada");
const createKey = (options) =>
  hub.cli(
    `key create --account ${account.id} --name k --scope streams:read${options}`,
  );
const { key: reader } = await createKey("");
const appKey = await newAppKey();
const bound = await boundToken(hub, account, appKey);

// Not the proxy's own address. For 127.0.0.1, Envoy would also name the machine's outer one.
const CALLER = "127.0.0.2";
const FORGED = {
  "x-auth-account": "forged",
  "x-auth-user": "forged",
  "x-auth-external-id": "forged",
  x_auth_account: "forged",
  "x-auth_plan": "forged",
  "x.auth.kind": "forged",
  "proxy-authorization": "forged",
  "x-http-method-override": "forged",
  x_http_method_override: "forged",
  "x-http-method": "forged",
  "x-method-override": "forged",
  "x-original-url": "/forged",
  "x-rewrite-url": "/forged",
  "x-forwarded-uri": "/forged",
  "x-forwarded-method": "forged",
  "x-forwarded-prefix": "/forged",
  script_name: "/forged",
  "x-script-name": "/forged",
  "path-info": "/forged",
  ...Object.fromEntries(
    [
      ...[..."!#$%&'*+^`|~"].map((mark) => ["x", "auth", "account"].join(mark)),
      ...`proxy forwarded forwarded-for x-forwarded x-forwarded-ssl x-forwarded-scheme x-forwarded-user
        x_forwarded_for x-forwarded_for x-original-forwarded-for x-real-ip client-ip x-client-ip
        x-cluster-client-ip true-client-ip fastly-client-ip fly-client-ip cf-connecting-ip cf_connecting_ip
        cf-connecting-ipv6 cf-pseudo-ipv4 cloudfront-viewer-address x-appengine-user-ip x-azure-clientip
        x-envoy-external-address x-originating-ip x-remote-ip x-remote-addr remote-addr remote-user`.split(
        /\s+/,
      ),
    ].map((name) => [name, "forged"]),
  ),
  cookie: "eh_session=forged; theme=dark; __Host-eh_device=forged",
};
const PREFLIGHT = {
  origin: "https://app.example",
  "access-control-request-method": "POST",
};

function assertNothingLeaks(seen) {
  assert.doesNotMatch(JSON.stringify(seen.headers), /forged|eh_rk_/i);
  assert.equal(seen.headers.cookie, "theme=dark");
}

async function start(name) {
  if (!serviceProxies[name]) return hub.proxyPort;

  const port = await freePort();
  const process = serviceProxies[name]({
    8000: port,
    8080: hub.port,
    3000: backend.port,
  });
  const isUp = async () =>
    (await ask(port, "/health").catch(() => ({}))).status === 200;
  await eventually(`${name}'s start`, isUp, 20).catch((error) =>
    assert.fail(process?.output ?? error),
  );
  return port;
}

for (const name of ["the hub", ...Object.keys(serviceProxies)]) {
  test(`a service behind ${name}`, async (t) => {
    const port = await start(name);

    await t.test(
      "gets the identity and the request as it was sent",
      async () => {
        const path = "/invoices/a%20b/%D1%8F?x=%2F&proxy=1";
        const reply = await ask(port, path, {
          method: "POST",
          body: "ж".repeat(2000),
          headers: bearer(account.secret_key),
          localAddress: CALLER,
        });

        assert.equal(reply.status, 200);
        assert.deepEqual(
          [reply.json.method, reply.json.url, reply.json.body],
          ["POST", path, "ж".repeat(2000)],
        );
        const seen = reply.json.headers;
        assert.deepEqual(
          [
            seen["x-auth-account"],
            seen["x-auth-external-id"],
            seen["x-auth-kind"],
            seen["x-auth-plan"],
            seen["x-forwarded-for"],
          ],
          [account.id, account.id, "secret", "free", CALLER],
        );

        // Traefik cannot add a check's headers to a response, so the service gets them to pass on.
        const limits = name === "Traefik" ? seen : reply.headers;
        assert.equal(limits["ratelimit-limit"], "1000");
      },
    );

    await t.test(
      "gets no credential and nothing forged, on any kind of route",
      async () => {
        const basic = { authorization: `Basic ${btoa(`${reader}:`)}` };
        for (const credential of [
          bearer(reader),
          { "x-api-key": reader },
          basic,
        ]) {
          const headers = { ...FORGED, ...credential };
          const guarded = await ask(port, "/invoices", {
            headers: { ...headers, connection: "x-auth-account" },
          });
          assertNothingLeaks(guarded.json);
          assert.equal(guarded.json.headers["x-auth-account"], account.id);

          const open = await ask(port, "/health", { headers });
          const preflight = await ask(port, "/health", {
            method: "OPTIONS",
            headers: { ...headers, ...PREFLIGHT },
          });
          for (const { json: seen, headers } of [open, preflight]) {
            assertNothingLeaks(seen);
            assert.ok(!seen.headers["x-auth-account"]);
            assert.equal(headers["ratelimit-limit"], undefined);
          }
        }

        const onlyOurs = await ask(port, "/health", {
          headers: { cookie: "eh_session=forged" },
        });
        assert.ok(!onlyOurs.json.headers.cookie);

        const unknown = await ask(port, "/health", {
          headers: { "x-auth-admin": "forged" },
        });
        assert.equal(unknown.status, name === "nginx" ? 400 : 200);
        assert.doesNotMatch(unknown.content, /forged/);
      },
    );

    await t.test("never gets a preflight for a guarded route", async () => {
      const before = backend.requests.length;

      for (const more of [
        {},
        { body: "{}" },
        { headers: { connection: "Origin" } },
        { headers: { connection: "upgrade", upgrade: "h2c" } },
      ]) {
        const headers = {
          ...PREFLIGHT,
          "content-length": more.body?.length ?? 0,
          ...more.headers,
        };
        const reply = await ask(port, "/invoices/42", {
          method: "OPTIONS",
          ...more,
          headers,
        });

        assert.ok(
          reply.status === 204 || (more.headers && reply.status === 401),
          String(reply.status),
        );
      }
      assert.equal(backend.requests.length, before);
    });

    await t.test("can be called by a page on another origin", async () => {
      const page = await newPage();
      await page.goto(await serveHtml("<title>Another site</title>"));
      const call = (method, headers) =>
        page.evaluate(
          async ([url, init]) => {
            const response = await fetch(url, init);
            const json = await response.json();
            return [response.status, json.error?.code ?? json.method];
          },
          [`http://127.0.0.1:${port}/invoices/7`, { method, headers }],
        );
      const before = backend.requests.length;

      assert.deepEqual(await call("PUT", bearer(account.secret_key)), [
        200,
        "PUT",
      ]);
      assert.deepEqual(await call("GET", { "x-api-key": reader }), [
        200,
        "GET",
      ]);
      assert.deepEqual(await call("GET", bearer("wrong")), [
        401,
        "invalid_token",
      ]);
      assert.equal(backend.requests.length, before + 2);
    });

    await t.test("has its responses kept out of shared caches", async () => {
      const query = "?cache-control=max-age%3D60&vary=X-Auth-Account";
      const guarded = await ask(port, `/invoices${query}`, {
        headers: { "x-api-key": reader },
      });
      const open = await ask(port, `/health${query}`);

      assert.match(guarded.headers["cache-control"], /private|no-store/);
      if (name !== "Traefik") assert.match(guarded.headers.vary, /x-api-key/i);
      assert.match(open.headers["cache-control"], /^max-age=60(, ?)?$/);
    });

    await t.test(
      "is spared what is refused, and a page can read why",
      async () => {
        const { key: slow } = await createKey(" --rate-limit 1");
        await ask(port, "/invoices", { headers: bearer(slow) });
        const before = backend.requests.length;

        for (const [status, code, path, method, headers] of [
          [429, "rate_limited", "/invoices", "GET", bearer(slow)],
          [401, "missing_token", "/invoices", "GET", {}],
          [401, "missing_token", "/invoices", "OPTIONS", {}],
          [
            401,
            "missing_token",
            "/invoices",
            "GET",
            { "x-forwarded-uri": "/health" },
          ],
          [
            401,
            "invalid_token",
            "/invoices",
            "GET",
            { ...bearer(reader), "x-api-key": account.secret_key },
          ],
          [
            403,
            "insufficient_scope",
            "/invoices",
            "POST",
            { ...bearer(reader), "x-forwarded-method": "GET" },
          ],
          [
            403,
            "insufficient_scope",
            "/invoices?allow=publishable",
            "GET",
            bearer(account.publishable_key),
          ],
          [
            400,
            "invalid_request",
            "/invoices/1?a=b&_method=DELETE",
            "GET",
            bearer(reader),
          ],
          [404, "not_found", "/elsewhere", "GET", bearer(reader)],
          [400, "invalid_request", "/health/..;/invoices", "GET", {}],
        ]) {
          const reply = await ask(port, path, {
            method,
            headers: { origin: "https://app.example", ...headers },
          });

          assert.deepEqual(
            [reply.status, reply.code],
            [status, code],
            `${method} ${path}`,
          );
          assert.equal(reply.headers["access-control-allow-origin"], "*");
          if (status === 429)
            assert.deepEqual(
              [
                reply.headers["retry-after"],
                reply.headers["ratelimit-remaining"],
              ],
              ["1", "0"],
            );
          if (status === 403)
            assert.match(reply.headers["www-authenticate"], /scope="streams:/);
        }
        assert.equal(backend.requests.length, before);
      },
    );

    await t.test(
      "takes a bound token only with a new proof, and sees neither",
      async () => {
        const send = (headers) => ask(port, "/invoices/1?x=1", { headers });
        const proved = async (path) => ({
          authorization: `DPoP ${bound}`,
          dpop: await appKey.proof(
            "GET",
            `http://127.0.0.1:8000${path}`,
            bound,
          ),
        });
        const headers = await proved("/invoices/1");

        const seen = (await send(headers)).json.headers;
        assert.equal(seen["x-auth-account"], account.id);
        assert.doesNotMatch(JSON.stringify(seen), /eyJ/);

        const replay = await send(headers);
        assert.deepEqual(
          [replay.status, replay.code],
          [401, "invalid_dpop_proof"],
        );
        assert.match(replay.headers["www-authenticate"], /^DPoP /);
        assert.equal(
          (await send(await proved("/invoices/2"))).code,
          "invalid_dpop_proof",
        );
        assert.equal((await send(bearer(bound))).code, "invalid_token");
      },
    );

    await t.test("has the metadata that its challenge names", async () => {
      const { headers } = await ask(port, "/invoices");
      const [, address] =
        /scope="streams:read", resource_metadata="([^"]+)"$/.exec(
          headers["www-authenticate"],
        );

      const { json } = await ask(port, new URL(address).pathname);

      assert.deepEqual(
        [json.resource, json.authorization_servers],
        ["http://127.0.0.1:8000", [hub.url]],
      );
    });

    await t.test(
      "takes a large body, and lets nobody in by another host name",
      async () => {
        const body = "x".repeat(3 << 20);
        const reply = await ask(port, "/health", { method: "POST", body });
        assert.equal(reply.json.body.length, body.length);

        const other = await ask(port, "/invoices", {
          headers: { host: "localhost" },
        });
        assert.ok([401, 404].includes(other.status), String(other.status));
      },
    );

    await t.test("keeps its connections", async () => {
      const agent = new Agent({ keepAlive: true });
      const before = backend.connections;

      for (let count = 0; count < 20; count += 1)
        await ask(port, "/invoices", { agent, headers: bearer(reader) });

      assert.ok(backend.connections - before <= 2);
      agent.destroy();
    });

    await t.test("takes a WebSocket, and no other upgrade", async () => {
      const socket = await openWebSocket(port, reader);
      assert.equal(socket.seen["x-auth-account"], account.id);
      socket.send("ping");
      assert.equal(String(await once(socket, "message")), "ping,true");
      socket.close();

      const h2c = {
        connection: "Upgrade, HTTP2-Settings",
        upgrade: "h2c",
        "http2-settings": "AAMAAABkAARAAAAAAAIAAAAA",
      };
      const plain = await ask(port, "/health", { headers: h2c });
      assert.deepEqual(
        [plain.status, plain.json?.headers.upgrade],
        [200, undefined],
      );

      backend.upgrades.length = 0;
      const both = { ...h2c, upgrade: ["h2c", "websocket"] };
      await ask(port, "/health", { headers: both });
      assert.doesNotMatch(backend.upgrades.join(), /h2c/);
    });
  });
}
