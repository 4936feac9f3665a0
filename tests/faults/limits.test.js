// Slow peers, oversized input and bursts, against a process with a memory cap.
import assert from "node:assert/strict";
import { connect } from "node:net";
import { describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Hub, Visitor, newDatabase } from "../support/hub.js";
import { eventually, serve } from "../support/processes.js";

const hub = await new Hub({
  ...(await newDatabase("")),
  WEBHOOKS_ALLOW_PRIVATE: true,
  TRUSTED_PROXIES: "127.0.0.1",
}).start(["prlimit", `--data=${512 << 20}`]);
const account = await hub.account("ada");
const key = account.secret_key;
const head = (line, more = "") =>
  `${line} HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer ${key}\r\n${more}\r\n`;

/** Sends `text`, and resolves to all that came back once the hub has closed the connection. */
function untilClosed(text, meanwhile = () => {}) {
  return new Promise((resolve) => {
    let received = "";
    const socket = connect(hub.port, "127.0.0.1")
      .on("data", (data) => (received += data))
      .on("error", () => {});
    socket.on("close", () => resolve(received)).write(text);
    meanwhile(socket);
  });
}

describe(
  "slow peers are timed out",
  { concurrency: true, timeout: 90_000 },
  () => {
    const trickle = (socket) => {
      const timer = setInterval(() => socket.write("x"), 1000);
      socket.on("close", () => clearInterval(timer));
    };

    test("one that says nothing", async () =>
      assert.equal(await untilClosed(""), ""));
    test("one that idles after a request", async () =>
      assert.match(await untilClosed(head("GET /healthz")), /^HTTP\/1.1 200/));
    test("one that trickles its headers", async () =>
      assert.doesNotMatch(
        await untilClosed("GET / HTTP/1.1\r\nX-Slow: ", trickle),
        /303/,
      ));
    test("one that trickles its body", async () => {
      assert.match(
        await untilClosed(
          head("POST /v2/streams", "Content-Length: 5000\r\n"),
          trickle,
        ),
        /408.*request_timeout/s,
      );
    });

    test("a webhook receiver that never answers", async () => {
      const { id } = await hub.create(key, "/v2/webhooks", {
        url: await serve(() => {}),
        events: ["stream.created"],
      });
      await hub.stream(account);
      await sleep(14_000);
      await eventually("the time-out", async () =>
        (await hub.call(key, `/v2/webhooks/${id}/deliveries`)).json.data.some(
          ({ error }) => error === "timeout",
        ),
      );
    });

    test("but a quiet feed is kept alive by heartbeats", async () => {
      const feed = await hub.follow(key, await hub.stream(account));
      await eventually(
        "two heartbeats",
        () => feed.text.match(/^: heartbeat$/gm)?.length === 2,
        40,
      );
    });

    test("a feed's reader that stops reading is cut off, while another gets everything", async () => {
      const stream = await hub.stream(account);
      let stalled;
      const closed = untilClosed(
        head(`GET /v2/streams/${stream}/live`),
        (socket) => (stalled = socket.pause()),
      );
      const healthy = await hub.follow(key, stream);
      for (let round = 0; round < 8; round += 1) {
        const records = Array.from({ length: 10_000 }, (_, index) => ({
          values: { n: round * 10_000 + index },
        }));
        await hub.create(key, `/v2/streams/${stream}/records`, records);
        await eventually("the healthy reader", () =>
          healthy.text.slice(-200).includes(`"n":${round * 10_000 + 9999}}`),
        );
      }
      stalled.resume();
      assert.ok(!(await closed).includes('"n":79999}'));
      assert.equal(healthy.numbers().length, 80_000);
    });
  },
);

describe("under a memory cap", () => {
  test("each limit is refused by name, eight at a time", async () => {
    const records = `/v2/streams/${await hub.stream(account)}/records`;
    const values = (count) =>
      Object.fromEntries(
        Array.from({ length: count }, (_, index) => [index, 1]),
      );
    for (const [path, body, cause] of [
      [records, " ".repeat(9 << 20), /8 MiB/],
      [records, `[${"0,".repeat(4_000_000)}0]`, /10000/],
      [
        records,
        JSON.stringify(Array(100).fill({ values: values(8000) })),
        /256/,
      ],
      [records, "[".repeat(8_000_000), /32 levels/],
      [
        records,
        '{"time": "2101-01-01T00:00:00Z", "values": {"n": 1}}',
        /1970 to 2100/,
      ],
      [
        "/v2/streams",
        JSON.stringify({
          name: "x",
          metadata: { a: Array(400).fill(Array(9000).fill(0)) },
        }),
        /16 KiB/,
      ],
    ]) {
      for (const { status, json } of await Promise.all(
        Array.from({ length: 8 }, () => hub.call(key, path, body)),
      )) {
        assert.ok(status === 400 || status === 413);
        assert.match(json.error.message, cause);
      }
    }
    assert.match(
      await untilClosed(
        head(`POST ${records}`, "Content-Length: 99999999999\r\n"),
      ),
      /413.*8 MiB/s,
    );
    const chunk = `100000\r\n${" ".repeat(1 << 20)}\r\n`;
    assert.match(
      await untilClosed(
        head(`POST ${records}`, "Transfer-Encoding: chunked\r\n") +
          chunk.repeat(9),
      ),
      /413.*8 MiB/s,
    );
    assert.match(
      await untilClosed(
        head(
          "GET /v2/streams",
          `X-Large: ${"x".repeat(40_000)}\r\nConnection: close\r\n`,
        ),
      ),
      /431.*32 KiB/s,
    );
    assert.match(
      await untilClosed(
        head("GET /v2/streams", `X-Huge: ${"x".repeat(1 << 20)}\r\n`),
      ),
      /^HTTP\/1.1 431/,
    );
    assert.equal(
      (await hub.oauth({ client_id: "x".repeat(70_000) }, "token", {})).status,
      413,
    );
  });

  test("a burst of sign-ins neither exhausts memory nor starves key checks", async () => {
    const page = await fetch(`${hub.url}/sign-in`);
    const [cookie, csrf] = [
      page.headers.getSetCookie()[0].split(";")[0],
      /name="csrf" value="(\w+)"/.exec(await page.text())[1],
    ];
    let [unanswered, checks] = [400, 0];
    const burst = Array.from({ length: unanswered }, async (_, index) => {
      const headers = { cookie, "x-forwarded-for": `2001:db8:${index}::1` };
      const response = await fetch(`${hub.url}/sign-in`, {
        method: "POST",
        headers,
        body: new URLSearchParams({
          csrf,
          email: `${index}@example.com`,
          password: "a guess",
        }),
      });
      await response.text();
      unanswered -= 1;
      return response.status;
    });
    for (; unanswered > 0; checks += 1)
      assert.equal((await hub.whoami(key).finally(() => sleep(2))).status, 200);
    assert.deepEqual(
      (await Promise.all(burst)).filter(
        (status) => status !== 400 && status !== 429,
      ),
      [],
    );
    assert.ok(
      checks > 50,
      `only ${checks} key checks were answered during the burst`,
    );
    await new Visitor(hub).signIn(account);
    assert.ok(hub.peakMegabytes() < 300, `${hub.peakMegabytes()} MB`);
  });
});
