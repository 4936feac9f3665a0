// A third-party app that lists a visitor's streams, with their consent.
import { randomUUID } from "node:crypto";
import { createServer } from "node:http";
import { OAuthApp, SmartElektroHubError } from "smartelektrohub";

const port = Number(process.env.PORT ?? 4000);
const app = new OAuthApp({
  clientId: process.env.CLIENT_ID,
  clientSecret: process.env.CLIENT_SECRET,
  redirectUri: `http://127.0.0.1:${port}/callback`,
});

/** A real app keeps these in its database. @type {Map<string, object>} */
const sessions = new Map();

/** @param {import("node:http").ServerResponse} response @param {object} session @param {string} location */
function startSession(response, session, location) {
  const id = randomUUID();
  sessions.set(id, session);
  response
    .writeHead(303, {
      location,
      "set-cookie": `example_session=${id}; HttpOnly; SameSite=Lax; Path=/`,
    })
    .end();
}

createServer(async (request, response) => {
  const id = /example_session=([\w-]+)/.exec(request.headers.cookie ?? "")?.[1];
  const session = sessions.get(id) ?? {};
  const path = request.url.split("?")[0];
  // Plain text, because stream names are other people's input.
  const answer = (status, text) =>
    response
      .writeHead(status, { "content-type": "text/plain; charset=utf-8" })
      .end(text);
  try {
    if (path === "/callback" && session.pending) {
      sessions.delete(id);
      const connected = {
        tokens: await app.exchange(request.url, session.pending),
      };
      connected.client = app.client(
        connected.tokens,
        (tokens) => void (connected.tokens = tokens),
      );
      startSession(response, connected, "/");
    } else if (path !== "/") {
      answer(404, "Not found");
    } else if (session.client) {
      const names = [];
      for await (const stream of session.client.streams.list())
        names.push(stream.name);
      answer(200, `Your streams:\n${names.join("\n")}`);
    } else {
      const { url, ...pending } = await app.authorize(["streams:read"]);
      startSession(response, { pending }, url);
    }
  } catch (error) {
    if (!(error instanceof SmartElektroHubError)) throw error;
    if (["invalid_token", "invalid_grant"].includes(error.code))
      sessions.delete(id);
    answer(400, `${error.code}: ${error.message}`);
  }
}).listen(port, "127.0.0.1", () =>
  console.log(`Open http://127.0.0.1:${port}/`),
);
