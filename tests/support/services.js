// A guarded service, and callers that send exactly the bytes that a test names.
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer, request as httpRequest } from "node:http";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { WebSocket, WebSocketServer } from "ws";
import { preparedDatabase } from "./databases.js";
import { Hub } from "./hub.js";
import { atEnd, freePort, scratchFolder } from "./processes.js";

export const ROUTES = `[
  { path = "/health", public = true },
  { path = "/invoices", methods = ["GET"], scope = "streams:read" },
  { path = "/invoices", scope = "streams:write" },
]`;

/**
 * Answers with the request that it saw, unless `special` has a handler for the path's last segment.
 * The query may name its caching headers. It echoes on a WebSocket. `open` holds the responses and WebSockets that have not closed.
 */
export async function startBackend(special = {}, create = createServer) {
  const backend = {
    requests: [],
    upgrades: [],
    open: new Set(),
    connections: 0,
  };
  function track(closable) {
    backend.open.add(closable);
    closable.on("close", () => backend.open.delete(closable));
  }

  const server = create(async (request, response) => {
    const { method, url, headers } = request;
    backend.requests.push({ method, url, headers });
    track(response);

    const handler = special[url.split("/").at(-1)];
    if (handler) return handler(request, response);

    const body = await text(request).catch(() => undefined);
    response.setHeader("access-control-allow-origin", "*");
    response.setHeader("access-control-allow-headers", "authorization");
    for (const [name, value] of new URL(url, "http://backend").searchParams) {
      if (/^vary$|cache-control$/.test(name)) response.setHeader(name, value);
    }
    response.end(
      JSON.stringify({
        method,
        url,
        headers,
        body,
        trailers: request.trailers,
      }),
    );
  });
  server.on("connection", () => (backend.connections += 1));
  server.on("upgrade", ({ headers }) => backend.upgrades.push(headers.upgrade));

  new WebSocketServer({ server }).on("connection", (socket, { headers }) => {
    track(socket);
    socket.send(JSON.stringify(headers));
    socket
      .on("message", (message) => socket.send(message))
      .on("error", () => {});
  });

  await once(server.listen(0, "127.0.0.1"), "listening");
  atEnd(() => server.close().closeAllConnections());
  backend.port = server.address().port;
  backend.url = `http://127.0.0.1:${backend.port}`;
  return backend;
}

export function settingsFile(content) {
  const file = `${scratchFolder()}/hub.toml`;
  writeFileSync(file, content);
  return file;
}

/** A hub that guards `upstream` as the service `billing`, on its `proxyPort`. `more` goes into that table. */
export async function startGuard(
  upstream,
  { routes = ROUTES, more = "", settings = {} } = {},
) {
  const proxyPort = await freePort();
  const CONFIG = settingsFile(`
    [services.billing]
    url = "http://127.0.0.1:8000"
    upstream = "${upstream}"
    key_headers = ["X-API-Key", "Basic"]
    routes = ${routes}
    ${more}`);
  const database = settings.MASTER_KEY ? {} : await preparedDatabase();

  const hub = new Hub({
    ...database,
    ...settings,
    CONFIG,
    PROXY_LISTEN: `127.0.0.1:${proxyPort}`,
  });
  return Object.assign(await hub.start(), { proxyPort });
}

export const bearer = (key) => ({ authorization: `Bearer ${key}` });

/** Starts a request, whose path is sent as it is. */
export function begin(port, path, options = {}) {
  const request = httpRequest({
    host: "127.0.0.1",
    port,
    path,
    agent: false,
    ...options,
  });
  return request.on("error", () => {});
}

export async function ask(port, path, { body, ...options } = {}) {
  const [response] = await once(
    begin(port, path, options).end(body),
    "response",
  );
  const content = await text(response);

  const json = content.startsWith("{") ? JSON.parse(content) : undefined;
  return {
    status: response.statusCode,
    headers: response.headers,
    content,
    json,
    code: json?.error?.code,
  };
}

/** Resolves to all that comes back before the connection closes. */
export function sendRaw(port, bytes) {
  return text(connect(port, "127.0.0.1").end(bytes));
}

/** Resolves once it is open. Its `seen` is the headers that the backend got. */
export async function openWebSocket(port, key) {
  const socket = new WebSocket(`ws://127.0.0.1:${port}/invoices/socket`, {
    headers: bearer(key),
  });
  atEnd(() => socket.terminate());

  const [greeting] = await once(socket, "message");
  return Object.assign(socket, { seen: JSON.parse(greeting) });
}
