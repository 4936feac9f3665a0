// One account does every costly thing at once, under a memory cap. Another must not notice.
// Its limit in seconds needs an optimised build, so only scripts/faults runs it.
import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import {
  Hub,
  KEYS_PAGE,
  Visitor,
  newDatabase,
  ownPostgres,
} from "../../support/hub.js";
import { launch, root } from "../../support/processes.js";

const MEMORY_CAP = 512 << 20;
const SLOWEST_ANSWER_MS = 2000;

/**
 * A real neighbour makes the load on a machine of their own. This one gives way to the hub, so that
 * the times are the hub's and not those of a machine that also sends and reads gigabytes.
 */
function startBadNeighbour({ settings, url, port }) {
  return launch(
    "nice",
    [
      "-n",
      "10",
      process.execPath,
      `${root}/tests/faults/neighbour/bad-neighbour.js`,
    ],
    {
      TEST_HUB: JSON.stringify({ settings, url, port }),
      NODE_TEST_CONTEXT: undefined,
    },
  );
}

/** What an ordinary account does, and the slowest answer that it has had of each kind. */
async function ordinaryAccount(hub) {
  const account = await hub.account("bob");
  const stream = await hub.stream(account);
  const browser = await new Visitor(hub).signIn(account);
  const slowest = {};

  async function timed(kind, status, request) {
    const began = performance.now();
    const reply = await request();

    slowest[kind] = Math.max(
      slowest[kind] ?? 0,
      Math.round(performance.now() - began),
    );
    assert.equal(reply.status, status, `${kind}: ${JSON.stringify(reply)}`);
    return reply;
  }
  const open = (path) => timed("page", 200, () => browser.request(path));

  return {
    slowest,
    check: () =>
      timed("check", 200, () =>
        hub.call(account.secret_key, "/v2/auth/check?scope=streams:read"),
      ),
    write: () =>
      timed("write", 201, () =>
        hub.call(account.secret_key, `/v2/streams/${stream}/records`, {
          values: { n: 1 },
        }),
      ),
    async roll() {
      const [old] = /eh_pk_\w{48}/.exec((await open(KEYS_PAGE)).text);
      const { json } = await timed("check", 200, () => hub.whoami(old));

      const path = `${KEYS_PAGE}/${json.id}/roll`;
      const [, csrf] = /name="csrf" value="(\w+)"/.exec(
        (await open(path)).text,
      );
      await timed("roll", 303, () => browser.request(path, { csrf }));
      await timed("check", 401, () => hub.whoami(old));
    },
  };
}

for (const database of ["SQLite", "PostgreSQL"]) {
  test(`a bad neighbour costs another account no error and no slow answer, on ${database}`, async (t) => {
    const server = database === "PostgreSQL" ? (await ownPostgres()).url : "";
    const settings = {
      ...(await newDatabase(server)),
      WEBHOOKS_ALLOW_PRIVATE: true,
      RATE_LIMIT: 100_000,
      LOG: "warn",
    };
    const hub = await new Hub(settings).start([
      "prlimit",
      `--data=${MEMORY_CAP}`,
      "--nofile=1024",
    ]);
    const { slowest, check, write, roll } = await ordinaryAccount(hub);

    const neighbour = startBadNeighbour(hub);
    async function meanwhile(work, pause) {
      while (!neighbour.exited) {
        await work();
        await sleep(pause);
      }
    }
    await Promise.all([
      meanwhile(check, 20),
      meanwhile(write, 50),
      meanwhile(roll, 1000),
    ]);

    t.diagnostic(
      `slowest, in ms: ${JSON.stringify(slowest)}; peak memory ${Math.round(hub.peakMegabytes())} MB`,
    );
    assert.equal(
      await neighbour.stop(),
      0,
      neighbour.output + hub.process.output,
    );
    for (const [kind, milliseconds] of Object.entries(slowest)) {
      assert.ok(
        milliseconds < SLOWEST_ANSWER_MS,
        `a ${kind} took ${milliseconds} ms`,
      );
    }
    await hub.process.stop("SIGKILL");
  });
}
