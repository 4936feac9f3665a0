// The hub's mail, as real SMTP servers receive it.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";
import { Hub, PASSWORD, Visitor } from "../support/hub.js";
import {
  atEnd,
  eventually,
  freePort,
  run,
  scratchFolder,
} from "../support/processes.js";

const folder = scratchFolder();
await run("openssl", [
  ..."req -x509 -newkey rsa:2048 -nodes -subj /CN=relay".split(" "),
  ...["-keyout", `${folder}/key`, "-out", `${folder}/cert`],
]);

/** Signs somebody up through a hub with this mail server, and resolves to what the server saw. */
async function signUpWith({
  url,
  email = "ada@example.com",
  settings,
  ...options
}) {
  const seen = {};
  const server = new SMTPServer({
    key: readFileSync(`${folder}/key`),
    cert: readFileSync(`${folder}/cert`),
    disableReverseLookup: true,
    authOptional: true,
    allowInsecureAuth: true,
    hideSMTPUTF8: true,
    hide8BITMIME: true,
    onAuth({ password }, { secure }, done) {
      seen.login = { password, secure };
      done(null, { user: "hub" });
    },
    async onData(stream, session, done) {
      seen.greeting = session.hostNameAppearsAs;
      seen.mail = await simpleParser(stream);
      done();
    },
    ...options,
  });
  const port = await freePort();
  server.on("error", () => {}).listen(port, "127.0.0.1");
  atEnd(() => server.close());

  // A connection to 0.0.0.0 stays on this machine, though that is no loopback address.
  const hub = await Hub.start({
    SMTP_URL: url
      .replace("HOST", `127.0.0.1:${port}`)
      .replace("REMOTE", `0.0.0.0:${port}`),
    MAIL_FROM: "Хаб <hub@example.com>",
    ...settings,
  });
  const visitor = new Visitor(hub);
  await visitor.request("/language?to=ru");
  await visitor.submit("/sign-up", { email, password: PASSWORD });

  await eventually(
    "the mail or its failure",
    () => seen.mail || hub.process.output.includes("was not sent"),
  );
  await hub.process.stop();
  return { ...seen, log: hub.process.output };
}

test("a strict relay gets a Message-ID, a real greeting, and ASCII throughout", async () => {
  const { mail, greeting } = await signUpWith({
    url: "smtp://HOST",
    email: "ivan@пример.рф",
    settings: { AUTH_URL: "http://auth.example.com", SIGNUP: "open" },
  });

  assert.equal(greeting, "auth.example.com");
  assert.match(mail.messageId, /^<\w+@example\.com>$/);
  assert.ok(
    mail.headerLines.some(
      ({ line }) => line === "To: ivan@xn--e1afmkfd.xn--p1ai",
    ),
  );
  assert.equal(mail.headers.get("mime-version"), "1.0");
  assert.match(mail.text, /[а-я].*confirm-email/s);
});

test("the password goes over TLS where the server offers it", async () => {
  const { login, mail, greeting, log } = await signUpWith({
    url: "smtp://hub:p%40ss@HOST",
  });

  assert.deepEqual(login, { password: "p@ss", secure: true });
  assert.ok(mail);
  assert.equal(greeting, "example.com");
  assert.doesNotMatch(log, /in the clear/);
});

test("where it does not, the log says so, without the password", async () => {
  const { login, log } = await signUpWith({
    url: "smtp://hub:hunter2@HOST",
    hideSTARTTLS: true,
  });

  assert.equal(login.secure, false);
  assert.match(log, /password in SMTP_URL crosses the network in the clear/);
  assert.doesNotMatch(log, /hunter2/);
});

test("a misspelt parameter is refused", async () => {
  await assert.rejects(
    signUpWith({ url: "smtp://HOST?tsl=required" }),
    /SMTP_URL.*no parameter but tls/,
  );
});

test("off loopback, or with tls=required, nothing is sent without TLS or to a server that cannot be checked", async () => {
  for (const url of [
    "smtp://hub:pw@REMOTE",
    "smtp://hub:pw@HOST?tls=required",
  ]) {
    for (const hideSTARTTLS of [true, false]) {
      const { login, mail, log } = await signUpWith({ url, hideSTARTTLS });

      assert.deepEqual([login, mail], [undefined, undefined]);
      assert.match(log, /tls=none/);
    }
  }

  assert.ok((await signUpWith({ url: "smtp://hub:pw@REMOTE?tls=none" })).mail);
});

test("a relay whose TLS is too old still gets mail, but never a password", async () => {
  const tooOld = { minVersion: "TLSv1", maxVersion: "TLSv1" };

  assert.ok((await signUpWith({ url: "smtp://HOST", ...tooOld })).mail);
  assert.equal(
    (await signUpWith({ url: "smtp://hub:pw@HOST", ...tooOld })).login,
    undefined,
  );
  assert.ok(
    (await signUpWith({ url: "smtp://hub:pw@HOST?tls=none", ...tooOld })).mail,
  );
});
