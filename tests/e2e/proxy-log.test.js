// What the request log has of calls through the hub's own proxy.
import assert from "node:assert/strict";
import { test } from "node:test";
import { ask, bearer, startBackend, startGuard } from "../support/services.js";

test("the hub's refusals and a service's failures are logged, and its other answers are not", async () => {
  const backend = await startBackend({
    broken: (_, response) => response.writeHead(500).end(),
    missing: (_, response) => response.writeHead(404).end(),
    cut: (request) => request.socket.destroy(),
  });
  const hub = await startGuard(backend.url);
  const { secret_key } = await hub.account("ada");

  for (const [path, code] of [
    ["/invoices/broken", "service_error"],
    ["/invoices/cut", "bad_gateway"],
    ["/elsewhere", "not_found"],
    ["/invoices/missing", undefined],
  ]) {
    const { headers } = await ask(hub.proxyPort, path, {
      headers: bearer(secret_key),
    });
    const { json } = await hub.call(
      secret_key,
      `/v2/account/requests/${headers["x-request-id"]}`,
    );

    assert.deepEqual([json.code, json.path], [code, code && path]);
  }
});
