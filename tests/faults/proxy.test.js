// The proxy under large bodies, and under callers who hold it open.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { newDatabase, ownPostgres } from "../support/hub.js";
import { eventually, tcpProxy } from "../support/processes.js";
import {
  ask,
  bearer,
  begin,
  openWebSocket,
  startBackend,
  startGuard,
} from "../support/services.js";

const MEBIBYTE = Buffer.alloc(1 << 20, "x");
const mebibytes = (count) => Readable.from(Array(count).fill(MEBIBYTE));

/** Reads nothing for the first second, so that a proxy without back-pressure would fill up. */
async function countSlowly(stream) {
  await sleep(1000);

  let bytes = 0;
  for await (const chunk of stream) bytes += chunk.length;
  return bytes;
}

const backend = await startBackend({
  upload: async (request, response) =>
    response.end(String(await countSlowly(request))),
  download: (request, response) =>
    mebibytes(Number(request.headers["x-size"])).pipe(response),
});

test("a gibibyte each way takes no more memory than a mebibyte", async (t) => {
  const hub = await startGuard(backend.url);
  const headers = bearer((await hub.account("ada")).secret_key);

  async function peakAfter(size) {
    const upload = begin(hub.proxyPort, "/invoices/upload", {
      method: "POST",
      headers,
    });
    const [uploaded] = await once(mebibytes(size).pipe(upload), "response");
    assert.equal(Number(await text(uploaded)), size * MEBIBYTE.length);

    const download = begin(hub.proxyPort, "/invoices/download", {
      headers: { ...headers, "x-size": size },
    });
    const [response] = await once(download.end(), "response");
    assert.equal(await countSlowly(response), size * MEBIBYTE.length);

    const status = readFileSync(`/proc/${hub.process.pid}/status`, "utf8");
    return (/VmHWM:\s+(\d+)/.exec(status)[1] * 1024) / 1e6;
  }
  const [small, large] = [await peakAfter(1), await peakAfter(1024)];

  t.diagnostic(
    `peak memory: ${small.toFixed(1)} MB, then ${large.toFixed(1)} MB`,
  );
  assert.ok(large - small < 5);
});

test("a crowd on the proxy port leaves the hub's own port room to revoke", async (t) => {
  const hub = await startGuard(backend.url);
  const { secret_key } = await hub.account("ada");
  await hub.process.stop();
  await hub.start(["prlimit", "--nofile=256:256"]);

  const crowd = Array.from({ length: 400 }, () =>
    connect(hub.proxyPort, "127.0.0.1").on("error", () => {}),
  );
  t.after(() => crowd.forEach((socket) => socket.destroy()));
  await Promise.all(crowd.map((socket) => once(socket, "connect")));

  const reply = await hub.call(secret_key, "/v2/auth/whoami", undefined, {
    signal: AbortSignal.timeout(5000),
  });
  assert.equal(reply.status, 200);
});

test("a node that has lost its database passes nothing on for a key that it cannot check", async () => {
  const postgres = await ownPostgres();
  const settings = await newDatabase(postgres.url);
  const url = new URL(settings.DATABASE_URL);
  const link = await tcpProxy(Number(url.port));
  url.port = link.port;
  const hub = await startGuard(backend.url, {
    settings: { ...settings, DATABASE_URL: url.href },
  });
  const socket = await openWebSocket(
    hub.proxyPort,
    (await hub.account("ada")).secret_key,
  );
  socket.on("message", () => assert.fail("an echo came back"));

  link.cut();
  // A revocation elsewhere would have returned by now, and the first check has run out.
  await sleep(600);
  socket.send("late");

  await eventually(
    "the socket's end",
    () => socket.readyState === socket.CLOSED,
  );
  assert.equal((await ask(hub.proxyPort, "/health")).status, 200);
  link.reset();
});
