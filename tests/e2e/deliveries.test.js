// What the hub sends out, read by third-party code: webhooks, live feeds and e-mail.
import assert from "node:assert/strict";
import { test } from "node:test";
import { simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";
import { Webhook } from "standardwebhooks";
import { newPage } from "../support/chromium.js";
import { Hub, PASSWORD, Visitor } from "../support/hub.js";
import {
  atEnd,
  eventually,
  freePort,
  serve,
  serveHtml,
} from "../support/processes.js";

const mails = [];
const smtp = new SMTPServer({
  disabledCommands: ["AUTH", "STARTTLS"],
  disableReverseLookup: true,
  async onData(stream, _, done) {
    mails.push(await simpleParser(stream));
    done();
  },
});
const smtpPort = await freePort();
smtp.listen(smtpPort, "127.0.0.1");
atEnd(() => smtp.close());

const hub = await Hub.start({
  WEBHOOKS_ALLOW_PRIVATE: true,
  SMTP_URL: `smtp://127.0.0.1:${smtpPort}`,
  MAIL_FROM: "Hub <hub@example.com>",
});

/** The path of the link in the next e-mail, which must be for `recipient`. */
async function nextLink(recipient) {
  const mail = await eventually("an e-mail", () => mails.shift());
  assert.equal(mail.to.text, recipient);
  return mail.text.match(/http\S+/)[0].replace(hub.url, "");
}

test("every webhook attempt verifies with the standardwebhooks package", async () => {
  const account = await hub.account("hooks");
  const attempts = [];
  const url = await serve(({ headers }, response, body) => {
    attempts.push({ headers, body });
    const isFirst = attempts.length === 1;
    response.writeHead(isFirst ? 500 : 204).end();
  });
  const { secret } = await hub.create(account.secret_key, "/v2/webhooks", {
    url,
    events: ["stream.created"],
  });

  await hub.stream(account, { name: "Счётчик ⚡" });
  await eventually("the retry", () => attempts.length === 2);

  for (const { headers, body } of attempts) {
    const event = new Webhook(secret).verify(body, headers);
    assert.equal(event.data.name, "Счётчик ⚡");
  }
  const [first, retry] = attempts;
  assert.equal(first.headers["webhook-id"], retry.headers["webhook-id"]);
});

/** Runs in the page. Gathers each record's `n` and each error's code in `window.heard`. */
async function followInPage({ url, key, stream }) {
  const response = await fetch(`${url}/v2/subscriber-tokens`, {
    method: "POST",
    headers: { authorization: `Bearer ${key}` },
    body: JSON.stringify({ streams: [stream] }),
  });
  const { token } = await response.json();

  window.heard = [];
  const feed = new EventSource(
    `${url}/v2/streams/${stream}/live?token=${token}`,
  );
  feed.addEventListener("record", ({ data }) => {
    window.heard.push(JSON.parse(data).values.n);
  });
  feed.addEventListener("error", ({ data }) => {
    // The browser's own event for a lost connection has the same name, but no data.
    if (data) window.heard.push(JSON.parse(data).code);
  });
  await new Promise((resolve) => feed.addEventListener("open", resolve));
}

test("a cross-origin EventSource follows a stream across a restart and hears its end", async () => {
  const account = await hub.account("feed");
  const stream = await hub.stream(account);
  const page = await newPage();
  await page.goto(await serveHtml("<title>Site</title>"));
  await page.evaluate(followInPage, {
    url: hub.url,
    key: account.publishable_key,
    stream,
  });

  await hub.publish(account, stream, 1);
  await page.waitForFunction(() => window.heard.length === 1);

  await hub.process.stop();
  await hub.start();
  await hub.publish(account, stream, 2);
  await page.waitForFunction(() => window.heard.length === 2);

  await hub.cli(`key roll --account ${account.email} --kind publishable`);
  await page.waitForFunction(() => window.heard.length === 3);

  const heard = await page.evaluate(() => window.heard);
  assert.deepEqual(heard, [1, 2, "key_revoked"]);
});

test("e-mailed links work from another browser", async (t) => {
  const email = "mail@example.com";
  const owner = new Visitor(hub);
  const elsewhere = new Visitor(hub);
  await owner.submit("/sign-up", { email, password: PASSWORD });

  const confirmation = await nextLink(email);
  const opened = await elsewhere.request(confirmation);
  const [, csrf] = /name="csrf" value="(\w+)"/.exec(opened.text);

  await t.test("a confirmation link cannot reset the password", async () => {
    const asReset = confirmation.replace("confirm-email", "reset-password");

    assert.equal((await elsewhere.request(asReset)).status, 400);
  });

  await t.test("its form confirms the address, not its opening", async () => {
    const before = await owner.request("/dashboard/settings/account");
    assert.match(before.text, /Not confirmed/);

    assert.equal((await elsewhere.request(confirmation, { csrf })).status, 200);

    const after = await owner.request("/dashboard/settings/account");
    assert.match(after.text, />Confirmed/);
  });

  await t.test("a reset link works once and ends old sessions", async () => {
    const ask = (email) => elsewhere.submit("/forgot-password", { email });
    assert.equal(await ask("nobody@example.com"), await ask(email));
    const reset = await nextLink(email);

    await elsewhere.submit(reset, { password: "a new password" });
    const again = await elsewhere.request(reset, {
      csrf,
      password: "another password",
    });
    assert.equal(again.status, 400);

    assert.equal((await owner.request("/dashboard/streams")).status, 303);
    await owner.submit("/sign-in", { email, password: "a new password" });

    assert.deepEqual(mails, []);
    const [, token] = reset.split("=");
    assert.ok(!hub.process.output.includes(token));
  });
});

test("during a roll's overlap both secrets verify, and after it only the new one", async () => {
  const account = await hub.account("rolling");
  const attempts = [];
  const url = await serve(({ headers }, response, body) => {
    attempts.push({ headers, body });
    response.end();
  });
  const { id, secret } = await hub.create(account.secret_key, "/v2/webhooks", {
    url,
    events: ["stream.created"],
  });
  const secrets = [secret];

  async function roll(body) {
    const { json } = await hub.call(
      account.secret_key,
      `/v2/webhooks/${id}/roll-secret`,
      body,
    );
    secrets.push(json.secret);
  }

  /** Which of the secrets so far a new delivery verifies with. */
  async function verdicts() {
    await hub.create(account.secret_key, `/v2/webhooks/${id}/test`, "");
    const { headers, body } = await eventually("the test event", () =>
      attempts.shift(),
    );

    return secrets.map((secret) => {
      try {
        return (
          new Webhook(secret).verify(body, headers).type === "webhook.test"
        );
      } catch {
        return false;
      }
    });
  }

  await roll({ overlap: 3600 });
  assert.deepEqual(await verdicts(), [true, true]);

  const owner = await new Visitor(hub).signIn(account);
  await owner.submit(`/dashboard/webhooks/${id}`, { end_overlap: "yes" });
  assert.deepEqual(await verdicts(), [false, true]);

  await roll("");
  assert.deepEqual(await verdicts(), [false, false, true]);
});

test("the operator's log names a request's account and credential", async () => {
  const account = await hub.account("logged");

  const { headers, json } = await hub.whoami(account.secret_key);

  const isIts = (line) => line.includes(headers.get("x-request-id"));
  const line = JSON.parse(
    await eventually("its line", () =>
      hub.process.output.split("\n").find(isIts),
    ),
  );
  assert.deepEqual([line.account, line.credential], [account.id, json.id]);
});
