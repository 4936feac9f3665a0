// A third-party app that lists a visitor's streams, with their consent.
import { randomUUID } from "node:crypto";
import { createServer } from "node:http";
import { OAuthApp, SmartElektroHubError } from "smartelektrohub";

/** @typedef {import("node:http").ServerResponse} Response */

const port = Number(process.env.PORT ?? 4000);
const app = new OAuthApp({
  clientId: process.env.CLIENT_ID,
  clientSecret: process.env.CLIENT_SECRET,
  redirectUri: `http://127.0.0.1:${port}/callback`,
});

/** A real app keeps these in its database. @type {Map<string, object>} */
const sessions = new Map();

/** @param {Response} response @param {object} session @param {string} location */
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

/**
 * Plain text, because stream names are other people's input.
 * @param {Response} response @param {number} status @param {string} text
 */
function answer(response, status, text) {
  response
    .writeHead(status, { "content-type": "text/plain; charset=utf-8" })
    .end(text);
}

/**
 * A session whose client keeps its tokens fresh.
 * @param {import("smartelektrohub").Tokens} tokens
 */
function connectedSession(tokens) {
  const session = { tokens };
  session.client = app.client(tokens, (refreshed) => {
    session.tokens = refreshed;
  });
  return session;
}

/** @param {import("smartelektrohub").SmartElektroHub} client @returns {Promise<string[]>} */
async function streamNames(client) {
  const names = [];
  for await (const stream of client.streams.list()) names.push(stream.name);
  return names;
}

const server = createServer(async (request, response) => {
  const id = /example_session=([\w-]+)/.exec(request.headers.cookie ?? "")?.[1];
  const session = sessions.get(id) ?? {};
  const path = request.url.split("?")[0];

  try {
    if (path === "/callback" && session.pending) {
      sessions.delete(id);
      const tokens = await app.exchange(request.url, session.pending);
      startSession(response, connectedSession(tokens), "/");
    } else if (path !== "/") {
      answer(response, 404, "Not found");
    } else if (session.client) {
      const names = await streamNames(session.client);
      answer(response, 200, `Your streams:\n${names.join("\n")}`);
    } else {
      const { url, ...pending } = await app.authorize(["streams:read"]);
      startSession(response, { pending }, url);
    }
  } catch (error) {
    if (!(error instanceof SmartElektroHubError)) throw error;

    // The grant has ended, so the next visit asks for consent again.
    if (["invalid_token", "invalid_grant"].includes(error.code)) {
      sessions.delete(id);
    }
    answer(response, 400, `${error.code}: ${error.message}`);
  }
});

server.listen(port, "127.0.0.1", () =>
  console.log(`Open http://127.0.0.1:${port}/`),
);
