// Changing the master key, with the real command.
import assert from "node:assert/strict";
import {
  existsSync,
  readFileSync,
  readdirSync,
  renameSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { TOTP } from "otpauth";
import { Hub, PASSWORD, Visitor, newDatabase } from "../support/hub.js";
import { eventually, run, scratchFolder, serve } from "../support/processes.js";

const TWO_FACTOR = "/dashboard/settings/account/two-factor";

async function hubWithKeyFile(settings = {}) {
  const database = await newDatabase();
  delete database.MASTER_KEY;
  return new Hub({ ...database, ...settings }).start();
}

function sql({ settings }, query) {
  return settings.DATABASE_URL
    ? run("psql", [settings.DATABASE_URL, "-Atc", query])
    : run("sqlite3", [
        "-cmd",
        ".timeout 9000",
        join(settings.DATA_DIR, "elektrohub.db"),
        query,
      ]);
}

async function enrol(visitor) {
  const { text } = await visitor.request(TWO_FACTOR);
  const authenticator = new TOTP({
    secret: /id="totp-secret">([^<]+)/.exec(text)[1],
  });
  await visitor.submit(TWO_FACTOR, {
    offer: /name="offer" value="([^"]+)"/.exec(text)[1],
    code: authenticator.generate(),
    current_password: PASSWORD,
  });
  return authenticator;
}

test("after two rotations every credential and second factor works, and no old value is left", async () => {
  const hub = await hubWithKeyFile({
    WEBHOOKS_ALLOW_PRIVATE: true,
    REFRESH_GRACE: 0,
  });
  const account = await hub.account("ada");
  const visitor = await new Visitor(hub).signIn(account);
  const app = await hub.cli(
    `app create --account ${account.email} --name App --rotate-refresh --allow-grant device_code --redirect-uri https://app.example/cb`,
  );
  const refresh = ({ refresh_token }) =>
    hub.oauth(app, "token", { grant_type: "refresh_token", refresh_token });
  const replaced = await visitor.tokens(app, "streams:read");
  const tokens = await refresh(replaced);
  const { user_code } = await hub.oauth(app, "device_authorization", {
    scope: "streams:read",
  });

  const deliveries = [];
  const url = await serve((request, response) =>
    response.end(String(deliveries.push(request))),
  );
  const keyed = { headers: { "idempotency-key": "once" } };
  const createWebhook = () =>
    hub.call(
      account.secret_key,
      "/v2/webhooks",
      { url, events: ["stream.created"] },
      keyed,
    );
  const webhook = (await createWebhook()).json;

  // Its recovery codes are still waiting to be shown.
  const authenticator = await enrol(visitor);

  await hub.process.stop();
  const keyFile = join(hub.settings.DATA_DIR, "master.key");
  const oldKey = readFileSync(keyFile, "utf8");
  const oldValues = await sql(
    hub,
    `SELECT sealed_private_key FROM signing_keys UNION SELECT sealed_totp_secret FROM users
     UNION SELECT sealed_secret FROM webhooks UNION SELECT sealed_body FROM idempotent_replies
     UNION SELECT sealed FROM reveals UNION SELECT hash FROM recovery_codes
     UNION SELECT family FROM refresh_tokens UNION SELECT user_code_hash FROM device_codes`,
  );

  const { old_key_file } = await hub.cli("master-key rotate");
  assert.equal(readFileSync(old_key_file, "utf8"), oldKey);
  assert.equal((await hub.cli("master-key rotate")).values, 17);

  const { DATABASE_URL, DATA_DIR } = hub.settings;
  const stored = DATABASE_URL
    ? await run("pg_dump", [DATABASE_URL])
    : readdirSync(DATA_DIR)
        .map((name) => readFileSync(join(DATA_DIR, name), "latin1"))
        .join();
  assert.deepEqual(
    oldValues
      .trim()
      .split("\n")
      .filter((value) => stored.includes(value.slice(0, 40))),
    [],
  );
  await assert.rejects(
    new Hub({ ...hub.settings, MASTER_KEY: oldKey }).cli("account list"),
    /wrong master key/,
  );

  await hub.start();
  for (const token of [account.secret_key, tokens.access_token]) {
    assert.equal((await hub.whoami(token)).status, 200);
  }
  assert.deepEqual((await createWebhook()).json, webhook);
  await hub.stream(account);
  await eventually("a signed delivery", () => deliveries.length);
  assert.equal(
    (await visitor.request(`/device?user_code=${user_code}`)).status,
    200,
  );

  const { text } = await visitor.request("/dashboard/settings/account");
  const recoveryCode = /id="recovery-codes">([^<\n]+)/.exec(text)[1];
  for (const code of [
    recoveryCode,
    authenticator.generate({ timestamp: Date.now() + 30_000 }),
  ]) {
    const returning = await new Visitor(hub).signIn(account);
    await returning.submit("/sign-in/code", { code });
  }

  // A token from before the rotation is still recognised as reused, which ends its grant.
  const newest = await refresh(tokens);
  assert.equal((await hub.whoami(newest.access_token)).status, 200);
  assert.equal((await refresh(replaced)).error, "invalid_grant");
  assert.equal((await hub.whoami(newest.access_token)).status, 401);
});

test("a key from the settings needs a file for the new one, and a stopped hub", async () => {
  const hub = await Hub.start();
  const account = await hub.account("ada");
  const file = join(scratchFolder(), "new.key");
  const rotate = () => hub.cli("master-key rotate --new-key-file", file);

  await assert.rejects(hub.cli("master-key rotate"), /--new-key-file/);
  await assert.rejects(rotate(), /Stop every node/);
  assert.ok(!existsSync(file));

  await hub.process.stop();
  const forgetful = new Hub({ ...hub.settings });
  delete forgetful.settings.MASTER_KEY;
  await assert.rejects(
    forgetful.cli("master-key rotate --new-key-file", file),
    /present master key is missing/,
  );

  await assert.rejects(
    hub.cli("master-key rotate --new-key-file", join(file, "missing.key")),
    /missing.key: No such file or directory \(os error 2\)$/m,
  );

  await rotate();
  assert.equal((await rotate()).values, 0);

  const retired = hub.settings.MASTER_KEY;
  hub.settings.MASTER_KEY = readFileSync(file, "utf8").trim();
  await assert.rejects(rotate(), /holds the present key/);
  writeFileSync(file, retired);
  await assert.rejects(rotate(), /has had before/);
  await assert.rejects(
    hub.cli("master-key rotate --new-key-file /dev/null"),
    /not a plain file/,
  );

  await hub.start();
  assert.equal((await hub.whoami(account.secret_key)).status, 200);
});

test("a damaged value stops a rotation and changes nothing, until it is cleared", async () => {
  const hub = await hubWithKeyFile();
  const { email } = await hub.account("ada");
  await hub.process.stop();
  await sql(hub, "UPDATE users SET sealed_totp_secret = 'damaged'");
  const signingKey = () =>
    sql(hub, "SELECT sealed_private_key FROM signing_keys");
  const before = await signingKey();

  await assert.rejects(
    hub.cli("master-key rotate"),
    /users.sealed_totp_secret/,
  );

  assert.equal(await signingKey(), before);
  assert.equal((await hub.cli("account list")).length, 1);
  assert.ok(!readdirSync(hub.settings.DATA_DIR).join().includes("key.old"));

  await hub.cli(
    `account reset-password --account ${email} --password-stdin --remove-totp`,
  );
  await hub.cli("master-key rotate");

  assert.notEqual(await signingKey(), before);
});

test("a rotation refuses a database of another release, or of no hub", async () => {
  const hub = await hubWithKeyFile();
  await hub.process.stop();

  await sql(
    hub,
    "DELETE FROM schema_migrations WHERE version = (SELECT MAX(version) FROM schema_migrations)",
  );
  await assert.rejects(hub.cli("master-key rotate"), /another release/);

  await sql(hub, "DROP TABLE schema_migrations");
  await assert.rejects(hub.cli("master-key rotate"), /found no hub/);
});

test("a rotation that was killed before it replaced the key file is finished by the next start", async () => {
  const hub = await hubWithKeyFile();
  await hub.process.stop();
  const keyFile = join(hub.settings.DATA_DIR, "master.key");
  const oldKey = readFileSync(keyFile, "utf8");
  await hub.cli("master-key rotate");
  const newKey = readFileSync(keyFile, "utf8");
  renameSync(keyFile, `${keyFile}.new`);
  writeFileSync(keyFile, oldKey);

  await hub.start();

  assert.equal(readFileSync(keyFile, "utf8"), newKey);
});

test("a node stops when it finds the database under another key", async () => {
  const hub = await Hub.start();

  await sql(
    hub,
    `BEGIN; UPDATE master_key_check SET tag = 'another'; UPDATE revocation_counter SET latest = latest + 1;
     INSERT INTO revocations (number, subjects) SELECT latest, 'master-key' FROM revocation_counter; COMMIT`,
  );

  await eventually("the node's end", () => hub.process.exited);
  assert.match(hub.process.output, /master key was rotated/);
});
