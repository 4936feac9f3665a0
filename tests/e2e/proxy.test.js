// The hub's own proxy as an HTTP intermediary: RFC 9110 and 9112, failures, and limits.
import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { text } from "node:stream/consumers";
import { test } from "node:test";
import { eventually, freePort } from "../support/processes.js";
import {
  ask,
  bearer,
  begin,
  sendRaw,
  startBackend,
  startGuard,
} from "../support/services.js";
import { newCertificate } from "../support/tls.js";

const raw = (bytes) => (request) => request.socket.end(bytes);
const backend = await startBackend({
  silent: (request) => request.resume(),
  drop: (request) => request.socket.destroy(),
  early: (_, response) => response.writeHead(413).end("too much"),
  stall: (_, response) => response.write("start"),
  named: (_, response) => response.setHeader("x-request-id", "own").end(),
  garbage: raw("hello\r\n\r\n"),
  gzip: raw(
    "HTTP/1.1 200 OK\r\nTransfer-Encoding: gzip, chunked\r\n\r\n0\r\n\r\n",
  ),
  switch: raw(
    "HTTP/1.1 101 Switching Protocols\r\nUpgrade: h2c\r\nConnection: upgrade\r\n\r\n",
  ),
  short: raw(
    "HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nab\r\n",
  ),
  old: raw("HTTP/1.0 200 OK\r\n\r\nuntil the end"),
  sized: (_, response) =>
    response.writeHead(200, { "content-length": 5 }).end("sized"),
  hops: raw(
    "HTTP/1.1 103 Early Hints\r\n\r\nHTTP/1.1 200 OK\r\nConnection: close, X-Hop\r\nX-Hop: 1\r\nKeep-Alive: timeout=9\r\n" +
      "Set-Cookie: a=1\r\nSet-Cookie: b=2\r\nContent-Length: 99\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nok\r\n0\r\n\r\n",
  ),
});
const hub = await startGuard(backend.url, {
  more: "response_timeout = 1\nstream_timeout = 1\nmax_open = 2",
});
const port = hub.proxyPort;
const account = await hub.account("ada");
const headers = bearer(account.secret_key);

const head = (line, ...more) =>
  [line, "Host: 127.0.0.1", ...more, "", ""].join("\r\n");
const seenIn = (reply) => JSON.parse(/\{.*\}/.exec(reply)[0]);

test("hop-by-hop headers stop here, both ways, and the proxy says who called", async () => {
  const sent = {
    host: "127.0.0.1:1",
    connection: "x-hop",
    "x-hop": "forged",
    "keep-alive": "forged",
    te: "forged",
    proxy: "forged",
    forwarded: "forged",
    "x-real-ip": "forged",
    x_forwarded_for: "forged",
    "x-forwarded-for": "forged",
    "x-forwarded-host": "forged",
    "x-forwarded-port": "forged",
    "x-request-id": "forged",
    "x-kept": ["a", "b"],
  };
  const reply = await ask(port, "/health", { headers: sent });

  assert.deepEqual(reply.json.headers, {
    host: "127.0.0.1:8000",
    "x-kept": "a, b",
    "x-forwarded-for": "127.0.0.1",
    "x-forwarded-host": "127.0.0.1:8000",
    "x-forwarded-proto": "http",
    "x-request-id": reply.headers["x-request-id"],
    via: "1.1 elektrohub",
  });

  const hops = await ask(port, "/health/hops");
  assert.deepEqual(
    [hops.content, hops.headers["set-cookie"]],
    ["ok", ["a=1", "b=2"]],
  );
  for (const name of ["x-hop", "keep-alive", "content-length"])
    assert.equal(hops.headers[name], undefined);
});

test("a request that could be framed or addressed in two ways never reaches the service", async () => {
  const before = backend.requests.length;

  for (const request of [
    head("POST /health HTTP/1.1", "Content-Length: 1", "Content-Length: 2") +
      "ab",
    head("POST /health HTTP/1.1", "Content-Length: +2") + "ab",
    head("POST /health HTTP/1.1", "Transfer-Encoding: gzip, chunked") +
      "0\r\n\r\n",
    head(
      "POST /health HTTP/1.1",
      "Transfer-Encoding: chunked",
      "Transfer-Encoding: chunked",
    ) + "0\r\n\r\n",
    head("POST /health HTTP/1.1", "Transfer-Encoding : chunked") + "0\r\n\r\n",
    head("POST /health HTTP/1.0", "Transfer-Encoding: chunked") + "0\r\n\r\n",
    head("GET /health HTTP/1.1", "X-Folded: a", " b"),
    head("GET /health HTTP/1.1", "Host: 127.0.0.1"),
    "GET /health HTTP/1.1\r\n\r\n",
    head("GET http://elsewhere.example/health HTTP/1.1"),
    head("CONNECT 127.0.0.1:1 HTTP/1.1"),
    head("OPTIONS * HTTP/1.1"),
    head("get /health HTTP/1.1"),
  ]) {
    assert.match(
      await sendRaw(port, request),
      /^HTTP\/1\.[01] 40[0145] /,
      request,
    );
  }

  assert.equal(backend.requests.length, before);
});

test("a body is framed afresh, so that nothing in it becomes a request", async () => {
  const hidden = head("GET /invoices HTTP/1.1", "X-Auth-Account: forged");
  const chunks = `${hidden.length.toString(16)}\r\n${hidden}\r\n0\r\nX-Auth-User: forged\r\n\r\n`;
  const before = backend.requests.length;

  for (const request of [
    head(
      "POST /health HTTP/1.1",
      "Content-Length: 4",
      "Transfer-Encoding: chunked",
    ) + chunks,
    head(
      "GET /health HTTP/1.1",
      "Transfer-Encoding: chunked",
      "Trailer: X-Auth-User",
    ) + chunks,
    head(
      "GET /health HTTP/1.1",
      `Content-Length: ${hidden.length}`,
      "Connection: content-length",
    ) + hidden,
  ]) {
    const seen = seenIn(await sendRaw(port, request));
    assert.deepEqual([seen.body, seen.trailers], [hidden, {}]);
  }

  assert.equal(backend.requests.length, before + 3);
});

test("each of several requests on one connection is judged by itself", async () => {
  const reply = await sendRaw(
    port,
    head(
      "GET http://127.0.0.1/invoices HTTP/1.1",
      `Authorization: ${headers.authorization}`,
    ) +
      head("POST /invoices HTTP/1.1", "Content-Length: 2") +
      "{}" +
      head("HEAD /health/sized HTTP/1.1") +
      head("GET /health/old HTTP/1.1") +
      head("GET /health/sized HTTP/1.0"),
  );

  const statuses = [...reply.matchAll(/HTTP\/1\.[01] (\d+)/g)].map(
    ([, status]) => status,
  );
  assert.deepEqual(statuses, ["200", "401", "200", "200", "200"]);
  assert.match(
    reply,
    /"url":"\/invoices".*content-length: 5.*until the end.*sized$/s,
  );
});

test("only a caller who was let in is asked for its body", async () => {
  const expecting = { expect: "100-continue", "content-length": 2 };

  const refused = begin(port, "/invoices", {
    method: "POST",
    headers: expecting,
  });
  refused.on("continue", () => assert.fail("it was told to go on"));
  assert.equal((await once(refused, "response"))[0].statusCode, 401);

  const allowed = begin(port, "/invoices", {
    method: "POST",
    headers: { ...expecting, ...headers },
  });
  await once(allowed, "continue");
  const seen = JSON.parse(
    await text((await once(allowed.end("{}"), "response"))[0]),
  );
  assert.deepEqual([seen.body, seen.headers.expect], ["{}", undefined]);
});

test("an answer that comes before the body's end reaches the caller", async () => {
  const request = begin(port, "/health/early", {
    method: "POST",
    headers: { connection: "keep-alive" },
  });
  request.write("a start");

  const [response] = await once(request, "response");

  assert.deepEqual(
    [response.statusCode, response.headers.connection, await text(response)],
    [413, "close", "too much"],
  );
});

test("a service that fails gives 502, and no request is sent twice", async () => {
  for (const failure of ["drop", "garbage", "gzip", "switch"]) {
    for (const method of ["GET", "POST"]) {
      // So that it meets a connection that has been used.
      await ask(port, "/health");
      const before = backend.requests.length;

      const reply = await ask(port, `/health/${failure}`, { method });

      assert.deepEqual(
        [reply.status, reply.code],
        [502, "bad_gateway"],
        failure,
      );
      assert.equal(backend.requests.length, before + 1);
    }
  }

  await assert.rejects(ask(port, "/health/short"), /aborted|hang up/);
});

test("silence ends an exchange, and the answer says whose it was", async () => {
  const upload = begin(port, "/invoices", { method: "POST", headers });
  upload.write("a start");

  const [silent, [stalled]] = await Promise.all([
    ask(port, "/health/silent"),
    once(upload, "response"),
    assert.rejects(ask(port, "/health/stall"), /aborted/),
  ]);

  assert.deepEqual(
    [silent.status, silent.code, stalled.statusCode],
    [504, "gateway_timeout", 408],
  );
  await eventually("the backend's side closing", () => backend.open.size === 0);
});

test("one account's open requests are limited, and leave room for another's", async () => {
  const other = await hub.account("bob");
  const held = [1, 2].map(() => ask(port, "/invoices/silent", { headers }));
  await eventually("both being open", () => backend.open.size === 2);

  assert.equal(
    (await ask(port, "/invoices", { headers })).code,
    "rate_limited",
  );
  assert.equal(
    (await ask(port, "/invoices", { headers: bearer(other.secret_key) }))
      .status,
    200,
  );

  await Promise.all(held);
  assert.equal((await ask(port, "/invoices", { headers })).status, 200);
});

test("a caller who has left gives up its places", async () => {
  const { proxyPort } = await startGuard(backend.url);
  const [waiting, reading] = ["silent", "stall"].map((path) =>
    begin(proxyPort, `/health/${path}`)
      .on("error", () => {})
      .end(),
  );
  await once(reading, "response");
  await eventually("both being open", () => backend.open.size === 2);

  waiting.destroy();
  reading.socket.resetAndDestroy();
  await eventually(
    "the backend's side closing",
    () => backend.open.size === 0,
    10,
  );
});

test("a connection on which a WebSocket was refused is not used again", async () => {
  const server = createServer((_, response) => response.end("plain"));
  server.on("upgrade", (_, socket) => {
    socket.write("HTTP/1.1 403 Forbidden\r\nContent-Length: 0\r\n\r\n");
    socket.resume().on("end", () => socket.end());
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  const { proxyPort } = await startGuard(
    `http://127.0.0.1:${server.address().port}`,
    { more: "response_timeout = 2" },
  );

  const upgrade = { connection: "upgrade", upgrade: "websocket" };
  assert.equal(
    (await ask(proxyPort, "/health", { headers: upgrade })).status,
    403,
  );
  assert.equal((await ask(proxyPort, "/health")).content, "plain");
});

test("a form cannot name a method that needs more, and an ordinary one passes", async () => {
  const { key } = await hub.cli(
    `key create --account ${account.id} --name w --scope streams:write`,
  );
  const post = (body, type = "application/x-www-form-urlencoded", more = {}) =>
    ask(port, "/invoices/1", {
      method: "POST",
      body,
      headers: { ...bearer(key), "content-type": type, ...more },
    });
  const part =
    '--b\r\nContent-Disposition: form-data; name="_method"\r\n\r\nGET\r\n--b--';

  for (const refusal of [
    await post(`note=${"x".repeat(200_000)}&_method=GET`),
    await post(part, "multipart/form-data; boundary=b"),
  ]) {
    assert.deepEqual(
      [refusal.status, refusal.json.error.param],
      [400, "_method"],
    );
  }

  const compressed = await post("a=1", undefined, {
    "content-encoding": "gzip",
  });
  assert.equal(compressed.json.error.param, "Content-Encoding");

  assert.equal(
    (await post("payment_method=card")).json.body,
    "payment_method=card",
  );
  const { json: seen } = await post('{"_method": "GET"}', "application/json");
  assert.equal(seen.headers["x-http-method-override"], "POST");
});

test("a response stays shareable only if the service says public", async () => {
  const get = async (path, answer) => {
    const query = new URLSearchParams(answer);
    const { headers } = await ask(port, `${path}?${query}`, {
      headers: bearer(account.secret_key),
    });
    return [
      headers["cache-control"],
      headers.vary,
      headers["cdn-cache-control"],
    ];
  };
  const shared = { "cache-control": "public, max-age=60" };

  assert.deepEqual(
    await get("/invoices", {
      "cache-control": "s-maxage=60",
      "cdn-cache-control": "max-age=60",
    }),
    ["private, s-maxage=60", "authorization, x-api-key", undefined],
  );
  assert.deepEqual(await get("/invoices", shared), [
    "public, max-age=60",
    undefined,
    undefined,
  ]);
  assert.equal(
    (await get("/invoices", { ...shared, vary: "X-Auth-Plan" }))[1],
    "X-Auth-Plan, authorization, x-api-key",
  );
  assert.deepEqual(await get("/health", {}), [undefined, undefined, undefined]);
});

test("the caller gets the hub's request id, whatever the service says", async () => {
  assert.match(
    (await ask(port, "/health/named")).headers["x-request-id"],
    /^req_/,
  );
});

test("services are told apart by host and path, and the hub's own routes are not there", async () => {
  const table = (name, url, route, upstream = backend.url) =>
    `[services.${name}]\nurl = "${url}"\nupstream = "${upstream}"\nroutes = [${route}]\n`;
  const { proxyPort } = await startGuard(backend.url, {
    more:
      table(
        "site",
        "https://api.example.com",
        `{ path = "/", public = true }`,
      ) +
      table(
        "pay",
        "https://api.example.com/pay/",
        `{ path = "/pay", scope = "streams:read" }`,
      ) +
      table(
        "down",
        "https://down.example.com",
        `{ path = "/", public = true }`,
        `http://127.0.0.1:${await freePort()}`,
      ) +
      table(
        "alt",
        "https://api.example.com:8443",
        `{ path = "/", scope = "streams:read" }`,
      ),
  });
  const get = (host, path) => ask(proxyPort, path, { headers: { host } });

  assert.equal(
    (await get("API.example.com:443", "/payroll")).json.headers[
      "x-forwarded-proto"
    ],
    "https",
  );
  assert.match(
    (await get("api.example.com", "/pay/1")).headers["www-authenticate"],
    /"https:\/\/api.example.com\/.well-known\/oauth-protected-resource\/pay"/,
  );
  for (const path of [
    "/.well-known/oauth-protected-resource/pay",
    "/pay/.well-known/oauth-protected-resource",
  ]) {
    assert.equal(
      (await get("api.example.com", path)).json.resource,
      "https://api.example.com/pay",
    );
  }
  assert.equal((await get("api.example.com", "/PAY/1")).status, 400);
  assert.equal((await get("other.example.com", "/health")).status, 404);
  assert.equal((await get("127.0.0.1", "/login")).status, 404);

  const down = await get("down.example.com", "/");
  assert.equal(down.code, "bad_gateway");
  assert.doesNotMatch(down.content, /127\.0\.0\.1/);
});

test("an https upstream is used only if its certificate is trusted", async () => {
  const own = await newCertificate();
  const secure = await startBackend({}, (handler) =>
    createTlsServer(own, handler),
  );
  const guard = await startGuard(`https://127.0.0.1:${secure.port}`);

  const replies = [];
  for (const trusted of [await newCertificate("other"), own]) {
    await guard.process.stop();
    await guard.start(trusted.trust);
    replies.push(await ask(guard.proxyPort, "/health"));
  }

  assert.equal(replies[0].code, "bad_gateway");
  assert.equal(replies[1].json.headers.host, `127.0.0.1:${secure.port}`);
  assert.equal(secure.requests.length, 1);
});
