// The released binary fills a database, today's takes it over, and everything in it must work as before.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { newDatabase } from "../../support/hub.js";
import { scratchFolder } from "../../support/processes.js";
import { rowCounts } from "./database.js";
import { openMailbox } from "./mailbox.js";
import * as accounts from "./topics/accounts.js";
import * as authorizationCodes from "./topics/authorization-codes.js";
import * as deviceCodes from "./topics/device-codes.js";
import * as keys from "./topics/keys.js";
import * as mailedLinks from "./topics/mailed-links.js";
import * as meterData from "./topics/meter-data.js";
import * as secondFactors from "./topics/second-factors.js";
import * as securityLog from "./topics/security-log.js";
import * as sessions from "./topics/sessions.js";
import * as signingKeys from "./topics/signing-keys.js";
import * as teams from "./topics/teams.js";
import * as tokens from "./topics/tokens.js";
import * as usage from "./topics/usage.js";
import * as webhooks from "./topics/webhooks.js";
import { UpgradableHub } from "./upgradable-hub.js";

const FORMAT = Number(process.env.RELEASED_FORMAT);

// Each topic's `fill` makes objects with the release, in accounts of its own, and returns the checks for afterwards.
// Topics are filled in this order and checked in reverse, so that the shortest-lived objects wait least. Signing keys
// come first, since retiring one ends all earlier tokens.
const TOPICS = [
  signingKeys,
  accounts,
  keys,
  tokens,
  meterData,
  usage,
  securityLog,
  ...(FORMAT >= 2 ? [teams] : []),
  mailedLinks,
  deviceCodes,
  sessions,
  secondFactors,
  webhooks,
  authorizationCodes,
];

// The release empties the first within moments of a stream's deletion. The others are new in format 2, and its fixture
// has rows in most of them.
const MAY_BE_EMPTY =
  `discarded_streams replaced_refresh_tokens large_readings invitations email_changes passkeys
  provider_links admin_keys event_counter deleted_accounts key_imports deleted_keys portal_visits pushed_requests
  spent_assertions imports import_parts`.split(/\s+/);

const SETTINGS_FILE = `
[scopes."invoices:read"]
en = "See your invoices"
ru = "Видеть ваши счета"

[plans.pro]
currency = "EUR"
monthly_fee = 1900
`;

const ROUTES = [
  { name: "SQLite", from: "sqlite" },
  { name: "PostgreSQL", from: "postgres" },
  { name: "SQLite, then copied into PostgreSQL", from: "sqlite", copy: true },
  { name: "SQLite, from the release's backup", from: "sqlite", restore: true },
];

async function startReleasedHub(engine, mailbox) {
  const settingsFile = join(scratchFolder(), "settings.toml");
  writeFileSync(settingsFile, SETTINGS_FILE);

  // With SQLite the master key is left to be made as a file, as it is by default.
  const database =
    engine === "postgres" ? await newDatabase() : { DATA_DIR: scratchFolder() };

  return new UpgradableHub({
    ...database,
    CONFIG: settingsFile,
    SMTP_URL: mailbox.url,
    MAIL_FROM: "Hub <hub@example.com>",
    WEBHOOKS_ALLOW_PRIVATE: true,
    // So that a grace which began before the upgrade lasts past it.
    REFRESH_GRACE: 3600,
  }).start();
}

for (const route of ROUTES) {
  test(`an upgrade on ${route.name}`, async (t) => {
    const mailbox = await openMailbox();
    const hub = await startReleasedHub(route.from, mailbox);

    const checks = [];
    for (const topic of TOPICS) {
      checks.unshift(...Object.entries(await topic.fill(hub, mailbox)));
    }

    await hub.stop();
    const released = await rowCounts(hub);

    await t.test("the release has put rows in every table", () => {
      const empty = Object.keys(released).filter(
        (table) => released[table] === 0 && !MAY_BE_EMPTY.includes(table),
      );

      assert.ok(released.accounts > 0);
      assert.deepEqual(empty, []);
    });

    const backup = join(scratchFolder(), "backup.db");
    if (route.restore) await hub.cli("backup", backup);

    // A command migrates as a server does, but starts no clean-up that could change the counts.
    hub.replaceBinary();
    if (route.restore) await hub.cli("restore --revive", backup);
    await hub.cli("account list");
    const upgraded = await rowCounts(hub);

    await t.test("the upgrade loses no row", () => {
      const kept = {
        ...upgraded,
        // Those that were replaced have moved to a table of their own.
        refresh_tokens:
          upgraded.refresh_tokens + upgraded.replaced_refresh_tokens,
      };
      const losses = Object.entries(released)
        .filter(([table, count]) => !(kept[table] >= count))
        .map(
          ([table, count]) =>
            `${table}: from ${count} rows to ${kept[table] ?? "no table"}`,
        );

      assert.deepEqual(losses, []);
    });

    if (route.copy) {
      const { DATABASE_URL } = await newDatabase();
      await hub.cli("db copy --to", DATABASE_URL);
      hub.settings.DATABASE_URL = DATABASE_URL;

      await t.test("the copy has every row", async () => {
        // A copy leaves out the revocation log, which only tells running nodes what to drop
        // from their caches.
        assert.deepEqual(await rowCounts(hub), { ...upgraded, revocations: 0 });
      });
    }

    await hub.start();
    for (const [name, check] of checks) await t.test(name, () => check());
    await hub.stop();
  });
}
