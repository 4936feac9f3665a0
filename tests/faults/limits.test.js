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
  IDLE_TIMEOUT: 27,
}).start(["prlimit", `--data=${512 << 20}`]);
const account = await hub.account("ada");
const key = account.secret_key;

/** The head of an authenticated request. Each header in `more` ends with CRLF. */
function head(line, more = "") {
  return `${line} HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer ${key}\r\n${more}\r\n`;
}

/** Sends `text`. `closed` resolves to all that came back, once the hub has hung up. */
function sendRaw(text) {
  const socket = connect(hub.port, "127.0.0.1");
  let received = "";
  socket.on("data", (data) => {
    received += data;
  });
  socket.on("error", () => {});
  const closed = new Promise((resolve) => {
    socket.on("close", () => resolve(received));
  });

  socket.write(text);
  return { socket, closed };
}

function untilClosed(text) {
  return sendRaw(text).closed;
}

/** Like `untilClosed`, but goes on sending one byte a second. */
function trickleUntilClosed(text) {
  const { socket, closed } = sendRaw(text);
  const timer = setInterval(() => socket.write("x"), 1000);
  socket.on("close", () => clearInterval(timer));
  return closed;
}

// Each of these waits for a real time-out, so they wait side by side.
const sideBySide = { concurrency: true, timeout: 90_000 };

describe("slow peers are timed out", sideBySide, () => {
  test("one that says nothing", async () => {
    assert.equal(await untilClosed(""), "");
  });

  test("one that idles after a request", async () => {
    assert.match(await untilClosed(head("GET /healthz")), /^HTTP\/1.1 200/);
  });

  test("but not before the idle time-out, which outlasts the one for headers", async () => {
    const { socket, closed } = sendRaw(head("GET /healthz"));

    await sleep(23_000);
    socket.write(head("GET /healthz", "Connection: close\r\n"));

    assert.equal((await closed).match(/HTTP\/1.1 200/g).length, 2);
  });

  test("one that trickles its headers", async () => {
    const answer = await trickleUntilClosed("GET / HTTP/1.1\r\nX-Slow: ");

    assert.doesNotMatch(answer, /303/);
  });

  test("one that dawdles over its second request's headers", async () => {
    const { socket, closed } = sendRaw(head("GET /healthz"));
    await sleep(500);

    socket.write("GET /healthz HTTP/1.1\r\n");
    await sleep(23_000);
    socket.write("Host: x\r\n\r\n");

    assert.equal((await closed).match(/HTTP\/1.1 200/g).length, 1);
  });

  test("one that trickles its body", async () => {
    const request = head("POST /v2/streams", "Content-Length: 5000\r\n");

    assert.match(await trickleUntilClosed(request), /408.*request_timeout/s);
  });

  test("a webhook receiver that never answers", async () => {
    const { id } = await hub.create(key, "/v2/webhooks", {
      url: await serve(() => {}),
      events: ["stream.created"],
    });

    await hub.stream(account);
    await sleep(14_000);

    await eventually("the time-out", async () => {
      const { json } = await hub.call(key, `/v2/webhooks/${id}/deliveries`);
      return json.data.some(({ error }) => error === "timeout");
    });
  });

  test("but a quiet feed is kept alive by heartbeats", async () => {
    const feed = await hub.follow(key, await hub.stream(account));

    const heartbeats = () => feed.text.match(/^: heartbeat$/gm)?.length;
    await eventually("two heartbeats", () => heartbeats() === 2, 40);
  });

  test("a feed's reader that stops reading is cut off, while another gets everything", async () => {
    const stream = await hub.stream(account);
    const stalled = sendRaw(head(`GET /v2/streams/${stream}/live`));
    stalled.socket.pause();
    const healthy = await hub.follow(key, stream);

    for (let first = 0; first < 80_000; first += 10_000) {
      const records = Array.from({ length: 10_000 }, (_, index) => ({
        values: { n: first + index },
      }));
      await hub.create(key, `/v2/streams/${stream}/records`, records);
      await eventually("the healthy reader", () =>
        healthy.text.slice(-200).includes(`"n":${first + 9999}}`),
      );
    }

    stalled.socket.resume();
    const received = await stalled.closed;
    assert.ok(!received.includes('"n":79999}'));
    assert.equal(healthy.numbers().length, 80_000);
  });
});

describe("under a memory cap", () => {
  async function recordsPath() {
    return `/v2/streams/${await hub.stream(account)}/records`;
  }

  /** Large bodies give way to all other work, so on a busy machine one may be told to come back. */
  function inItsTurn(path, body) {
    const attempt = async () => {
      const signal = AbortSignal.timeout(120_000);
      const reply = await hub.call(key, path, body, { signal });
      return reply.status !== 429 && reply;
    };
    return eventually("the body's turn", attempt, 240);
  }

  test("each limit on a body is refused by name, eight at a time", async () => {
    const records = await recordsPath();
    const values = Object.fromEntries(
      Array.from({ length: 8000 }, (_, index) => [index, 1]),
    );
    const tooLate = '{"time": "2101-01-01T00:00:00Z", "values": {"n": 1}}';
    const metadata = { a: Array(400).fill(Array(9000).fill(0)) };

    for (const [path, body, cause] of [
      [records, " ".repeat(9 << 20), /8 MiB/],
      [records, `[${"0,".repeat(4_000_000)}0]`, /10000/],
      [records, JSON.stringify(Array(100).fill({ values })), /256/],
      [records, "[".repeat(8_000_000), /32 levels/],
      [records, tooLate, /1970 to 2100/],
      ["/v2/streams", JSON.stringify({ name: "x", metadata }), /16 KiB/],
    ]) {
      const calls = Array.from({ length: 8 }, () => inItsTurn(path, body));

      for (const { status, json } of await Promise.all(calls)) {
        assert.ok(status === 400 || status === 413, JSON.stringify(json));
        assert.match(json.error.message, cause);
      }
    }
  });

  test("a huge declared length is refused before its body", async () => {
    const line = `POST ${await recordsPath()}`;
    const request = head(line, "Content-Length: 99999999999\r\n");

    assert.match(await untilClosed(request), /413.*8 MiB/s);
  });

  test("a chunked body is refused when it passes the limit", async () => {
    const line = `POST ${await recordsPath()}`;
    const chunk = `100000\r\n${" ".repeat(1 << 20)}\r\n`;
    const request =
      head(line, "Transfer-Encoding: chunked\r\n") + chunk.repeat(9);

    assert.match(await untilClosed(request), /413.*8 MiB/s);
  });

  test("large headers are refused by name, and huge ones outright", async () => {
    const large = `X-Large: ${"x".repeat(40_000)}\r\nConnection: close\r\n`;
    const named = await untilClosed(head("GET /v2/streams", large));
    assert.match(named, /431.*32 KiB/s);

    const huge = `X-Huge: ${"x".repeat(1 << 20)}\r\n`;
    const outright = await untilClosed(head("GET /v2/streams", huge));
    assert.match(outright, /^HTTP\/1.1 431/);
  });

  test("an oversized token request is refused", async () => {
    const app = { client_id: "x".repeat(70_000) };

    assert.equal((await hub.oauth(app, "token", {})).status, 413);
  });

  test("a burst of sign-ins neither exhausts memory nor starves key checks", async () => {
    const page = await fetch(`${hub.url}/sign-in`);
    const [cookie] = page.headers.getSetCookie()[0].split(";");
    const [, csrf] = /name="csrf" value="(\w+)"/.exec(await page.text());

    // Each guess has an address and an account of its own, so that no throttle spares the hashing.
    let unanswered = 400;
    const burst = Array.from({ length: unanswered }, async (_, index) => {
      const response = await fetch(`${hub.url}/sign-in`, {
        method: "POST",
        headers: { cookie, "x-forwarded-for": `2001:db8:${index}::1` },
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

    let checks = 0;
    while (unanswered > 0) {
      assert.equal((await hub.whoami(key)).status, 200);
      checks += 1;
      await sleep(2);
    }

    for (const status of await Promise.all(burst)) {
      assert.ok(status === 400 || status === 429, `status ${status}`);
    }
    assert.ok(
      checks > 50,
      `only ${checks} key checks were answered during the burst`,
    );
    await new Visitor(hub).signIn(account);
    assert.ok(hub.peakMegabytes() < 300, `${hub.peakMegabytes()} MB`);
  });
});
