// Backups, and commands that meet a database which nobody serves.
import assert from "node:assert/strict";
import { copyFileSync, existsSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { Hub, Visitor, newDatabase } from "../support/hub.js";
import { scratchFolder } from "../support/processes.js";

const SERVER = process.env.TEST_POSTGRES_URL;
const onSqlite = async () => new Hub(await newDatabase("")).start();

async function backUp(hub) {
  const file = `${scratchFolder()}/backup.db`;
  await hub.cli("backup", file);
  return file;
}

test("a restore brings back the data, and nothing that was ended since", async () => {
  const hub = await onSqlite();
  const [ada, bob, eve] = [
    await hub.account("ada"),
    await hub.account("bob"),
    await hub.account("eve"),
  ];
  const [deleted, hidden] = [await hub.stream(ada), await hub.stream(ada)];
  const record = await hub.publish(ada, deleted, 1);
  const newKey = () =>
    hub.cli(
      `key create --account ${ada.id} --name k --scope streams:read account:read`,
    );
  const [untouched, revoked, narrowed] = [
    await newKey(),
    await newKey(),
    await newKey(),
  ];
  const admin = await hub.cli("admin-key create --name a");
  await hub.cli(
    `member add --account ${ada.id} --email ${bob.email} --role developer`,
  );
  const app = await hub.cli(
    `app create --account ${ada.id} --name A --redirect-uri https://app.example/cb`,
  );
  const tokens = await (
    await new Visitor(hub).signIn(ada)
  ).tokens(app, "streams:read");
  const backup = await backUp(hub);

  await hub.call(ada.secret_key, `/v2/streams/${deleted}`, undefined, {
    method: "DELETE",
  });
  await hub.call(
    ada.secret_key,
    `/v2/streams/${hidden}`,
    { private: true },
    { method: "PATCH" },
  );
  const rolled = await hub.cli(`key roll --account ${ada.id} --kind secret`);
  await hub.cli(`key revoke ${revoked.id}`);
  await hub.cli(`key edit ${narrowed.id} --scope account:read`);
  await hub.call(admin.key, `/admin/v1/accounts/${eve.id}`, undefined, {
    method: "DELETE",
  });
  await hub.cli(`admin-key revoke ${admin.id}`);
  await hub.cli(`member remove --account ${ada.id} --email ${bob.email}`);
  await hub.cli(`account disable --account ${bob.id}`);
  await hub.oauth(app, "revoke", { token: tokens.refresh_token });
  const later = await hub.account("later");

  await assert.rejects(hub.cli("restore", backup), /Stop every node/);
  await hub.process.stop();
  const { replaced } = await hub.cli("restore", backup);
  await hub.start();

  assert.ok(existsSync(replaced));
  assert.equal(
    (await hub.call(rolled.key, `/v2/records/${record.id}`)).status,
    200,
  );
  assert.equal((await hub.whoami(untouched.key)).status, 200);
  for (const dead of [
    ada.secret_key,
    bob.secret_key,
    eve.secret_key,
    later.secret_key,
    revoked.key,
    tokens.access_token,
  ]) {
    assert.equal((await hub.whoami(dead)).status, 401);
  }
  assert.equal((await hub.call(narrowed.key, "/v2/streams")).status, 403);
  assert.equal((await hub.call(admin.key, "/admin/v1/accounts")).status, 401);
  assert.deepEqual(
    (await hub.call(ada.publishable_key, "/v2/streams")).json.data,
    [],
  );
  assert.equal((await hub.cli(`member list --account ${ada.id}`)).length, 1);
  assert.equal(await hub.sql("PRAGMA foreign_key_check"), "");
  await hub.account("later");
});

test("without the database that it replaces, a restore needs --revive", async () => {
  const hub = await onSqlite();
  const ada = await hub.account("ada");
  const backup = await backUp(hub);
  await hub.process.stop();

  const lost = () => new Hub({ ...hub.settings, DATA_DIR: scratchFolder() });
  const [missing, startedEmpty, damaged, byHand] = [
    lost(),
    lost(),
    lost(),
    lost(),
  ];
  await (await startedEmpty.start()).process.stop();
  writeFileSync(`${damaged.settings.DATA_DIR}/elektrohub.db`, "x".repeat(5000));
  const placed = `${byHand.settings.DATA_DIR}/elektrohub.db`;
  copyFileSync(backup, placed);
  await assert.rejects(byHand.start(), /elektrohub restore/);

  for (const [other, file] of [
    [missing, backup],
    [startedEmpty, backup],
    [damaged, backup],
    [byHand, placed],
  ]) {
    await assert.rejects(other.cli("restore", file), /--revive/);
    await other.cli("restore --revive", file);

    await other.start();
    assert.equal((await other.whoami(ada.secret_key)).status, 200);
    await other.process.stop();
  }
});

test("a file that is no backup, or one under another key, replaces nothing", async () => {
  const [hub, other] = [await onSqlite(), await onSqlite()];
  const ada = await hub.account("ada");
  const text = `${scratchFolder()}/notes.txt`;
  writeFileSync(text, "not a database");
  await hub.process.stop();

  await assert.rejects(hub.cli("restore --revive", text), /cannot be restored/);
  await assert.rejects(
    hub.cli("restore --revive", await backUp(other)),
    /wrong master key/,
  );

  assert.equal((await (await hub.start()).whoami(ada.secret_key)).status, 200);
});

test("an import is refused where there is no hub", async () => {
  const hub = new Hub(await newDatabase());
  const file = `${scratchFolder()}/keys.csv`;
  writeFileSync(
    file,
    "external_id,scopes,key\nc1,streams:read,sk_live_4eC39HqLyjWDarjt\n",
  );

  await assert.rejects(hub.cli("key import", file), /start a new hub once/);
  await assert.rejects(
    hub.cli("signing-key rotate --retire"),
    /start a new hub once/,
  );

  await hub.start();
  assert.equal((await hub.cli("key import", file)).imported, 1);
});

if (SERVER) {
  test("after a copy, only PostgreSQL takes a revocation", async () => {
    const hub = await onSqlite();
    const ada = await hub.account("ada");
    const { DATABASE_URL } = await newDatabase(SERVER);
    const roll = `key roll --account ${ada.id} --kind secret`;

    await assert.rejects(
      hub.cli("db copy --to", DATABASE_URL),
      /Stop every node/,
    );
    await hub.process.stop();
    await hub.cli("db copy --to", DATABASE_URL);

    await assert.rejects(hub.cli(roll), /set DATABASE_URL/);
    await assert.rejects(hub.start(), /set DATABASE_URL/);
    await new Hub({ ...hub.settings, DATABASE_URL }).cli(roll);
  });
}
