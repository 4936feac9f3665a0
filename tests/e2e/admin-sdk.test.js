// The SDK's client for the operator's API, as it is installed.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { Hub, Visitor, PASSWORD } from "../support/hub.js";
import { root, run } from "../support/processes.js";
import { installSdk } from "../support/sdk.js";

const { project, sdk } = await installSdk();
const hub = await Hub.start();
const { key: adminKey } = await hub.cli("admin-key create --name tests");
const admin = new sdk.AdminClient({ adminKey, baseUrl: hub.url });

async function collect(list) {
  const items = [];
  for await (const item of list) items.push(item);
  return items;
}

test("the admin client reaches every route of its OpenAPI document", async (t) => {
  const { paths } = await (await fetch(`${hub.url}/admin/openapi.json`)).json();
  const sent = t.mock.method(globalThis, "fetch").mock;

  const { id, secret_key } = await admin.accounts.create({
    name: "Globex",
    external_id: "cus 1/2",
  });
  await admin.accounts.update(id, { metadata: { tier: 2 } });
  assert.deepEqual(
    await collect(admin.accounts.list({ external_id: "cus 1/2" })),
    [await admin.accounts.get(id)],
  );

  const key = await admin.keys.create(id, {
    name: "CI",
    scopes: ["streams:read"],
  });
  await admin.keys.update(key.id, { scopes: ["account:read"] });
  const rolled = await admin.keys.roll(key.id);
  assert.deepEqual((await admin.keys.get(rolled.id)).scopes, ["account:read"]);
  await admin.keys.revoke(rolled.id);

  const apiKey = "c2VjcmV0IGtleSB+/0123456789==";
  await admin.keys.import([
    { external_id: "cus 1/2", scopes: ["account:read"], key: apiKey },
  ]);
  const client = new sdk.SmartElektroHub({ apiKey, baseUrl: hub.url });
  assert.equal((await client.account.get()).id, id);
  assert.equal((await collect(admin.keys.list(id, { limit: 2 }))).length, 5);
  assert.equal((await collect(admin.accounts.usage(id)))[0].requests, 1);

  const portal = await admin.portalSessions.create(id, {
    user: "u1",
    role: "viewer",
  });
  await admin.portalSessions.end(id, { user: "u1" });
  assert.equal((await fetch(portal.url)).status, 400);

  const { url } = await admin.members.invite(id, {
    email: "ada@example.com",
    role: "owner",
  });
  await new Visitor(hub).submit(url.slice(hub.url.length), {
    password: PASSWORD,
  });
  const [member] = await collect(admin.members.list(id));
  await admin.members.remove(id, member.user);

  await admin.members.invite(id, { email: "bob@example.com", role: "viewer" });
  await admin.members.withdrawInvitation(id, "bob@example.com");
  assert.throws(
    () => admin.accounts.list({ external_id: undefined }),
    TypeError,
  );

  await admin.accounts.delete(id);
  assert.equal((await hub.whoami(secret_key)).status, 401);
  const events = await collect(admin.events.list({ limit: 3 }));
  assert.equal(events.at(-1).kind, "account-deleted");

  const calls = sent.calls.map(
    ({ arguments: [url, init] }) => `${init?.method} ${new URL(url).pathname}`,
  );
  for (const [path, methods] of Object.entries(paths)) {
    for (const method of Object.keys(methods)) {
      const route = new RegExp(
        `^${method} ${path.replace(/\{\w+\}/g, "\\w+")}$`,
        "i",
      );
      assert.ok(
        calls.some((call) => route.test(call)),
        `${method} ${path}`,
      );
    }
  }
});

test("the admin client's types check", async () => {
  writeFileSync(
    `${project}/admin.mts`,
    `import { type Admin, AdminClient } from "smartelektrohub";
    const admin = new AdminClient({ adminKey: "key" });
    export const account: Promise<Admin.Account> = admin.accounts.update("id", { plan: null });
    // @ts-expect-error there is no such role
    void admin.portalSessions.create("id", { user: "u", role: "admin" });`,
  );

  const options = ["--noEmit", "--strict", "--module", "node16", "admin.mts"];
  await run(`${root}/node_modules/.bin/tsc`, options, { cwd: project });
});
