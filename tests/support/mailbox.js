import { simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";
import { atEnd, eventually, freePort } from "./processes.js";

/** A loopback mail server, and the `settings` that make a hub send to it. */
export async function mailbox() {
  const received = [];
  const server = new SMTPServer({
    disabledCommands: ["AUTH", "STARTTLS"],
    disableReverseLookup: true,
    async onData(stream, _, done) {
      received.push(await simpleParser(stream));
      done();
    },
  });
  const port = await freePort();
  server.on("error", () => {}).listen(port, "127.0.0.1");
  atEnd(() => server.close());

  const to = (email) => received.filter((mail) => mail.to.text === email);
  return {
    settings: {
      SMTP_URL: `smtp://127.0.0.1:${port}`,
      MAIL_FROM: "hub@example.com",
    },
    to,
    /** Resolves to the newest link to this page in the mail for an address. */
    link(email, page) {
      const pattern = new RegExp(`http\\S+/${page}\\S+`);
      return eventually(`a link to ${page}`, () =>
        to(email)
          .map(({ text }) => pattern.exec(text)?.[0])
          .findLast(Boolean),
      );
    },
  };
}
