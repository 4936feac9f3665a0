import assert from "node:assert/strict";
import { test } from "node:test";
import { simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";
import { Webhook } from "standardwebhooks";
import { newPage } from "../support/chromium.js";
import { Hub, PASSWORD, Visitor } from "../support/hub.js";
import { atEnd, eventually, freePort, serve } from "../support/processes.js";

const mails = [];
const smtp = new SMTPServer({
  disabledCommands: ["AUTH", "STARTTLS"],
  disableReverseLookup: true,
  onData: (stream, _, done) =>
    void simpleParser(stream).then((mail) => mails.push(mail) && done()),
});
const smtpPort = await freePort();
smtp.listen(smtpPort, "127.0.0.1");
atEnd(() => smtp.close());
const hub = await Hub.start({
  WEBHOOKS_ALLOW_PRIVATE: true,
  SMTP_URL: `smtp://127.0.0.1:${smtpPort}`,
  MAIL_FROM: "Hub <hub@example.com>",
});

async function nextLink(recipient) {
  const mail = await eventually("an e-mail", () => mails.shift());
  assert.equal(mail.to.text, recipient);
  return mail.text.match(/http\S+/)[0].replace(hub.url, "");
}

test("every webhook attempt verifies with the standardwebhooks package", async () => {
  const [account, attempts] = [await hub.account("hooks"), []];
  const url = await serve(({ headers }, response, body) =>
    response
      .writeHead(attempts.push({ headers, body }) === 1 ? 500 : 204)
      .end(),
  );
  const { secret } = await hub.create(account.secret_key, "/v2/webhooks", {
    url,
    events: ["stream.created"],
  });
  await hub.stream(account, { name: "Счётчик ⚡" });
  await eventually("the retry", () => attempts.length === 2);
  for (const { headers, body } of attempts)
    assert.equal(
      new Webhook(secret).verify(body, headers).data.name,
      "Счётчик ⚡",
    );
  assert.equal(
    attempts[0].headers["webhook-id"],
    attempts[1].headers["webhook-id"],
  );
});

test("a real EventSource on another origin follows a stream, resumes after a restart and hears why it ended", async () => {
  const [account, page] = [await hub.account("feed"), await newPage()];
  const stream = await hub.stream(account);
  await page.goto(
    await serve((_, response) =>
      response
        .setHeader("content-type", "text/html")
        .end("<title>Site</title>"),
    ),
  );
  await page.evaluate(
    async ([url, key, stream]) => {
      const body = JSON.stringify({ streams: [stream] });
      const { token } = await (
        await fetch(`${url}/v2/subscriber-tokens`, {
          method: "POST",
          headers: { authorization: `Bearer ${key}` },
          body,
        })
      ).json();
      const feed = new EventSource(
        `${url}/v2/streams/${stream}/live?token=${token}`,
      );
      window.heard = [];
      feed.addEventListener("record", ({ data }) =>
        window.heard.push(JSON.parse(data).values.n),
      );
      feed.addEventListener(
        "error",
        ({ data }) => data && window.heard.push(JSON.parse(data).code),
      );
      await new Promise((resolve) => (feed.onopen = resolve));
    },
    [hub.url, account.publishable_key, stream],
  );
  await hub.publish(account, stream, 1);
  await page.waitForFunction(() => window.heard.length === 1);
  await hub.process.stop();
  await hub.start();
  await hub.publish(account, stream, 2);
  await page.waitForFunction(() => window.heard.length === 2);
  await hub.cli(`key roll --account ${account.email} --kind publishable`);
  await page.waitForFunction(() => window.heard.length === 3);
  assert.deepEqual(await page.evaluate(() => window.heard), [
    1,
    2,
    "key_revoked",
  ]);
});

test("an address is confirmed, and a password reset, by links that work once", async () => {
  const [email, owner, elsewhere] = [
    "mail@example.com",
    new Visitor(hub),
    new Visitor(hub),
  ];
  await owner.submit("/sign-up", { email, password: PASSWORD });
  const confirmation = await nextLink(email);
  const csrf = /name="csrf" value="(\w+)"/.exec(
    (await elsewhere.request(confirmation)).text,
  )[1];
  assert.match(
    (await owner.request("/dashboard/settings/account")).text,
    /Not confirmed/,
  );
  assert.equal(
    (
      await elsewhere.request(
        confirmation.replace("confirm-email", "reset-password"),
      )
    ).status,
    400,
  );
  assert.equal((await elsewhere.request(confirmation, { csrf })).status, 200);
  assert.match(
    (await owner.request("/dashboard/settings/account")).text,
    />Confirmed/,
  );

  const ask = (email) => elsewhere.submit("/forgot-password", { email });
  assert.equal(await ask("nobody@example.com"), await ask(email));
  const reset = await nextLink(email);
  await elsewhere.submit(reset, { password: "a new password" });
  assert.equal(
    (await elsewhere.request(reset, { csrf, password: "another password" }))
      .status,
    400,
  );
  assert.equal((await owner.request("/dashboard/streams")).status, 303);
  await owner.submit("/sign-in", { email, password: "a new password" });
  assert.deepEqual(mails, []);
  assert.ok(!hub.process.output.includes(reset.split("=")[1]));
});
