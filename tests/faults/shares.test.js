// What one visitor may hold open on a node that has few file descriptors.
import assert from "node:assert/strict";
import { connect } from "node:net";
import { test } from "node:test";
import { Hub, newDatabase } from "../support/hub.js";
import { atEnd, eventually } from "../support/processes.js";

const hub = await new Hub({
  ...(await newDatabase("")),
  TRUSTED_PROXIES: "127.0.0.1",
}).start(["prlimit", "--nofile=300"]);
const account = await hub.account("ada");

/** Asks as a viewer at `address`, and stops reading after the first bytes, which are the result's `text`. */
function ask(path, address, key = account.publishable_key) {
  const socket = connect(hub.port, "127.0.0.1").on("error", () => {});
  atEnd(() => socket.destroy());
  socket.write(
    `GET ${path} HTTP/1.1\r\nHost: x\r\nX-Forwarded-For: ${address}\r\nAuthorization: Bearer ${key}\r\n\r\n`,
  );

  return new Promise((resolve) => {
    socket.once("data", (data) => {
      socket.pause();
      resolve({
        socket,
        text: String(data),
        isAccepted: data.includes("HTTP/1.1 200"),
      });
    });
  });
}

/** Repeats a request until it is refused, at most 200 times. */
async function untilRefused(request) {
  const accepted = [];
  while (accepted.length < 200) {
    const reply = await request(accepted.length);
    if (!reply.isAccepted) return { accepted, refusal: reply.text };
    accepted.push(reply.socket);
  }
  assert.fail("it was never refused");
}

test("feeds are capped for a visitor, for all viewers and for the account, and each refusal names its cap", async () => {
  const path = `/v2/streams/${await hub.stream(account)}/live`;

  const visitor = await untilRefused(() => ask(path, "2a00::1"));
  assert.match(
    visitor.refusal,
    new RegExp(
      `429.*One address may have ${visitor.accepted.length} live`,
      "s",
    ),
  );

  const viewers = await untilRefused((n) => ask(path, `2a01:${n}::1`));
  assert.match(viewers.refusal, /429.*viewers may have \d+ live/s);

  const own = await untilRefused(() =>
    ask(path, "2a00::1", account.secret_key),
  );
  assert.ok(own.accepted.length > 0);
  assert.match(own.refusal, /429.*An account may have \d+ live/s);

  // A second account takes all that is left, and a third still gets in.
  const second = await hub.account("bob");
  const secondPath = `/v2/streams/${await hub.stream(second)}/live`;
  const rest = await untilRefused(() =>
    ask(secondPath, "2a00::1", second.secret_key),
  );
  assert.match(rest.refusal, /429.*This server has no room/s);
  const third = await hub.account("eve");
  await hub.follow(third.secret_key, await hub.stream(third));

  for (const { accepted } of [visitor, viewers, own, rest]) {
    for (const socket of accepted) socket.destroy();
  }
  await eventually(
    "a free place",
    async () => (await ask(path, "2a00::1")).isAccepted,
  );
});
