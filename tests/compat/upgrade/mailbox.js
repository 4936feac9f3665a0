import { once } from "node:events";
import { simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";
import { atEnd, eventually } from "../../support/processes.js";

/**
 * An SMTP server on loopback. `nextLink` resolves to the path and query of the link in a recipient's next mail.
 * @returns {Promise<{ url: string, nextLink: (recipient: string) => Promise<string> }>}
 */
export async function openMailbox() {
  const unread = new Set();
  const smtp = new SMTPServer({
    disabledCommands: ["AUTH", "STARTTLS"],
    disableReverseLookup: true,
    async onData(stream, _session, done) {
      unread.add(await simpleParser(stream));
      done();
    },
  });
  await once(smtp.listen(0, "127.0.0.1"), "listening");
  atEnd(() => smtp.close());

  async function nextLink(recipient) {
    const mail = await eventually(`a mail to ${recipient}`, () =>
      [...unread].find(({ to }) => to.text === recipient),
    );
    unread.delete(mail);

    const link = new URL(/http\S+/.exec(mail.text)[0]);
    return link.pathname + link.search;
  }

  return { url: `smtp://127.0.0.1:${smtp.server.address().port}`, nextLink };
}
