// A route whose MCP tools need scopes of their own.
import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import {
  ask,
  bearer,
  begin,
  openWebSocket,
  startBackend,
  startGuard,
} from "../support/services.js";

const backend = await startBackend();
const hub = await startGuard(backend.url, {
  routes: `[{ path = "/invoices", scope = "streams:read", tools = { list = "streams:read", add = "streams:write", bill = "account:read" } }]`,
});
const account = await hub.account("ada");
const keyWith = (scopes) =>
  hub.cli(`key create --account ${account.id} --name k --scope ${scopes}`);
const { key: reader } = await keyWith("streams:read");
const { key: writer } = await keyWith("streams:read streams:write");

const JSON_TYPE = { "content-type": "application/json" };
const callOf = (name, more) =>
  JSON.stringify({
    jsonrpc: "2.0",
    id: 1,
    method: "tools/call",
    params: { name, ...more },
  });

function send(key, body, headers = JSON_TYPE) {
  return ask(hub.proxyPort, "/invoices", {
    method: "POST",
    body,
    headers: { ...bearer(key), ...headers },
  });
}

const scopesAskedFor = (reply) =>
  /scope="([^"]*)"/
    .exec(reply.headers["www-authenticate"])[1]
    .split(" ")
    .sort();

test("a call passes unchanged if the caller may use the tool", async () => {
  const body = ` ${callOf("add", { arguments: { text: "ж".repeat(50_000) } })}\n`;

  assert.equal((await send(writer, body)).json.body, body);
  assert.equal((await send(reader, callOf("list"))).status, 200);
  assert.equal((await send(reader, '{"method":"tools/list"}')).status, 200);
});

test("a refusal names all that the call needs, and the service sees nothing", async () => {
  const seen = backend.requests.length;

  const refused = await send(reader, callOf("add"));
  const batch = await send(writer, `[${callOf("list")},${callOf("bill")}]`);

  assert.deepEqual([refused.status, refused.code], [403, "insufficient_scope"]);
  assert.deepEqual(scopesAskedFor(refused), ["streams:read", "streams:write"]);
  assert.deepEqual(scopesAskedFor(batch), ["account:read", "streams:read"]);
  assert.equal(backend.requests.length, seen);
});

test("a tool that is not listed, a WebSocket, and a check without the body need every scope", async () => {
  for (const name of ["drop", "List", "list "]) {
    assert.equal(
      scopesAskedFor(await send(writer, callOf(name))).length,
      3,
      name,
    );
  }
  assert.equal((await send(account.secret_key, callOf("drop"))).status, 200);

  await assert.rejects(openWebSocket(hub.proxyPort, writer), /403/);
  await openWebSocket(hub.proxyPort, account.secret_key);

  const check = (key) => hub.call(key, "/v2/auth/check/billing/invoices");
  assert.equal((await check(writer)).code, "insufficient_scope");
  assert.equal((await check(account.secret_key)).status, 200);
});

test("a body that the service might read differently is refused", async () => {
  const seen = backend.requests.length;

  for (const [body, headers] of [
    ['{"method":"tools/call","params":{"name":"list","name":"add"}}'],
    [callOf("list"), {}],
    [callOf("list"), { "content-type": "application/json; charset=utf-7" }],
    [gzipSync(callOf("add")), { ...JSON_TYPE, "content-encoding": "gzip" }],
    [Buffer.from(callOf("add"), "utf16le")],
  ]) {
    const { status, json } = await send(reader, body, headers);
    assert.equal(status, 400);
    assert.match(json.error.message, /cannot tell which tool/);
  }

  const huge = { ...JSON_TYPE, "content-length": 1 << 30 };
  assert.equal((await send(reader, "{", huge)).code, "payload_too_large");
  assert.equal(backend.requests.length, seen);
});

test("a key that ends while its body arrives calls nothing", async () => {
  const { id, key } = await keyWith("streams:read");
  const seen = backend.requests.length;
  const request = begin(hub.proxyPort, "/invoices", {
    method: "POST",
    headers: { ...bearer(key), ...JSON_TYPE, expect: "100-continue" },
  });

  // The hub asks for the body only once it has accepted the key.
  await once(request, "continue");
  await hub.cli(`key revoke ${id}`);
  const [response] = await once(request.end(callOf("list")), "response");

  assert.equal(response.resume().statusCode, 401);
  assert.equal(backend.requests.length, seen);
});
