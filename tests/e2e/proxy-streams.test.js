// Long exchanges through the hub's proxy, on a node other than the one that revokes.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { Readable } from "node:stream";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Hub, newDatabase } from "../support/hub.js";
import {
  eventually,
  freePort,
  launch,
  listening,
  root,
} from "../support/processes.js";
import {
  ask,
  bearer,
  begin,
  openWebSocket,
  settingsFile,
  startBackend,
  startGuard,
} from "../support/services.js";

function* endless() {
  for (;;) yield Buffer.alloc(65536);
}

const waiting = [];
const backend = await startBackend({
  events: (_, response) =>
    response
      .writeHead(200, { "content-type": "text/event-stream" })
      .write("data: first\n\n"),
  download: (_, response) => Readable.from(endless()).pipe(response),
  wait: (_, response) => waiting.push(response),
});
const database = await newDatabase();
const revoker = await new Hub(database).start();
const guard = await startGuard(backend.url, { settings: database });
const account = await revoker.account("ada");
const { key: adminKey } = await revoker.cli("admin-key create --name tests");

const createKey = (options = "") =>
  revoker.cli(
    `key create --account ${account.id} --name k --scope streams:read streams:write${options}`,
  );

async function roll(id) {
  const reply = await revoker.call(adminKey, `/admin/v1/keys/${id}/roll`, {});
  assert.equal(reply.status, 200);
}

/** Resolves to the response, once it has begun. */
async function open(port, path, key) {
  const [response] = await once(
    begin(port, path, { headers: bearer(key) }).end(),
    "response",
  );
  assert.equal(response.statusCode, 200);
  return response.on("error", () => {});
}

/** Waits until the hub has checked open exchanges again, which it does twice a second of real time. */
const settle = () => sleep(700);

async function assertAllCloseInASecond(sockets) {
  const isClosed = (socket) => socket.readyState === socket.CLOSED;
  await eventually(
    "every stream's end",
    () => backend.open.size === 0 && sockets.every(isClosed),
    1,
  );
}

for (const [ending, end] of Object.entries({
  "is rolled": ({ id }) => roll(id),
  "loses its scope": ({ id }) =>
    revoker.cli(`key edit ${id} --scope account:read`),
  "is bound to another address": ({ id }) =>
    revoker.cli(`key edit ${id} --allow-ip 203.0.113.1`),
})) {
  test(`every kind of exchange closes within a second when its key ${ending}`, async () => {
    const created = await createKey();
    const { key } = created;
    const socket = await openWebSocket(guard.proxyPort, key);
    const events = (
      await open(guard.proxyPort, "/invoices/events", key)
    ).resume();
    const unread = await open(guard.proxyPort, "/invoices/download", key);
    const poll = ask(guard.proxyPort, "/invoices/wait", {
      headers: bearer(key),
    });
    const upload = begin(guard.proxyPort, "/invoices", {
      method: "POST",
      headers: bearer(key),
    });
    const uploaded = once(upload, "response");
    upload.write("a start");
    await eventually("all five being open", () => backend.open.size === 5);

    await end(created);

    await eventually(
      "the backend's side closing",
      () => backend.open.size === 0,
      1,
    );
    await eventually(
      "the caller's side closing",
      () => events.destroyed && socket.readyState === socket.CLOSED,
      1,
    );
    assert.match(
      (await poll).code,
      /key_revoked|insufficient_scope|ip_not_allowed/,
    );
    assert.equal(
      (await uploaded)[0].statusCode,
      502,
      "a 401 would invite a repeat",
    );
    await eventually("the download's end", () => unread.resume().destroyed);
    assert.equal(unread.complete, false);
  });
}

test("nothing that is sent after a roll has returned gets through", async () => {
  const { id, key } = await createKey();
  const socket = await openWebSocket(guard.proxyPort, key);
  const [backendsSide] = backend.open;
  const received = [];
  for (const side of [socket, backendsSide])
    side.on("message", (message) => received.push(String(message)));
  await settle();

  await roll(id);
  socket.send("late", () => {});
  backendsSide.send("late", () => {});

  await assertAllCloseInASecond([socket]);
  assert.deepEqual(received, []);
});

test("a stream outlives a change that takes nothing from it, and ends when its reader leaves", async () => {
  const { id, key } = await createKey();
  const socket = await openWebSocket(guard.proxyPort, key);
  const events = await open(guard.proxyPort, "/invoices/events", key);

  await revoker.cli(`key edit ${id} --name renamed`);
  await revoker.cli(`key roll ${id} --overlap 3600`);
  await settle();
  socket.send(Buffer.alloc(1 << 20));
  assert.equal((await once(socket, "message"))[0].length, 1 << 20);
  assert.equal(backend.open.size, 2);

  socket.terminate();
  events.destroy();
  await assertAllCloseInASecond([]);
});

test("shutdown lets a request finish, and closes what would never end", async () => {
  const node = await startGuard(backend.url, { settings: database });
  const { key } = await createKey();
  const socket = await openWebSocket(node.proxyPort, key);
  await open(node.proxyPort, "/invoices/events", key);
  waiting.length = 0;
  const slow = ask(node.proxyPort, "/invoices/wait", { headers: bearer(key) });
  await eventually("the slow request's arrival", () => waiting.length);

  const stopped = node.process.stop();
  await once(socket, "close");
  await assert.rejects(ask(node.proxyPort, "/health"), /ECONNREFUSED/);
  waiting[0].end("finished");

  assert.equal((await slow).content, "finished");
  assert.equal(await stopped, 0);
  assert.doesNotMatch(node.process.output, /did not finish|eh_rk_/);
  assert.match(node.process.output, /a stream was closed.*"reason":"shutdown"/);
});

test("example: the guarded service keeps accounts apart, and its events end with their key", async () => {
  const example = `${root}/examples/guarded-service`;
  const ports = { 8000: await freePort(), 3000: await freePort() };
  const shipped = readFileSync(`${example}/hub.toml`, "utf8");
  const hub = await Hub.start({
    CONFIG: settingsFile(
      shipped.replace(/8000|3000/g, (known) => ports[known]),
    ),
  });
  launch("node", [`${example}/server.js`], { PORT: ports[3000] });
  await listening(ports[3000]);
  const [ada, bob] = [await hub.account("ada"), await hub.account("bob")];
  const list = async ({ secret_key }) =>
    JSON.parse(
      (await ask(ports[8000], "/invoices", { headers: bearer(secret_key) }))
        .content,
    );

  const events = await open(ports[8000], "/invoices/events", ada.secret_key);
  await ask(ports[8000], "/invoices", {
    method: "POST",
    headers: bearer(ada.secret_key),
    body: '{"amount": 120}',
  });

  assert.match(String(await once(events, "data")), /"amount":120/);
  assert.deepEqual(
    [(await list(ada)).length, (await list(bob)).length],
    [1, 0],
  );
  await hub.cli(`key roll --account ${ada.id} --kind secret`);
  await eventually("the stream's end", () => events.resume().destroyed, 1);
});
