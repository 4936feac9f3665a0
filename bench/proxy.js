// Guarding a service. The proxy and the backend share core 0.
import { readFileSync, writeFileSync } from "node:fs";
import { alternate, ratioRow, row, speed, wrk } from "./measure.js";
import {
  freePort,
  scratch,
  startEmptyHandler,
  startServer,
} from "./servers.js";

/** @typedef {import("./servers.js").Hub} Hub */

/** One process, which logs nothing and never closes a connection. @param {(port: number) => string} site */
function startNginx(site) {
  const folder = scratch();
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    .map((kind) => `${kind}_temp_path ${folder}/${kind};`)
    .join("");

  return startServer((port) => {
    writeFileSync(
      `${folder}/nginx.conf`,
      `daemon off; master_process off; pid ${folder}/pid; events {}
       http { access_log off; keepalive_requests 100000000; ${temporary}\n${site(port)}\n}`,
    );
    return [
      "/usr/sbin/nginx",
      "-e",
      `${folder}/log`,
      "-c",
      `${folder}/nginx.conf`,
    ];
  });
}

/** Restarts the hub in front of a backend, and resolves to the proxy's address. @param {Hub} hub @param {string} upstream */
async function guard(hub, upstream) {
  const port = await freePort();

  hub.env.ELEKTROHUB_PROXY_LISTEN = `127.0.0.1:${port}`;
  hub.configure(
    `[services.billing]
     url = "http://127.0.0.1:${port}"
     upstream = "${upstream}"
     routes = [{ path = "/health", public = true }, { path = "/", scope = "streams:read" }]`,
  );
  await hub.stop();
  await hub.start();

  return `http://127.0.0.1:${port}`;
}

/** @param {number} backendPort @returns {(port: number) => string} */
function plainSite(backendPort) {
  return (port) => `
    upstream backend { server 127.0.0.1:${backendPort}; keepalive 64; keepalive_requests 100000000; }
    server { listen 127.0.0.1:${port};
      location / { proxy_pass http://backend; proxy_http_version 1.1; proxy_set_header Connection ""; } }`;
}

/** @param {number} hubPort @param {number} backendPort @returns {(port: number) => string} */
function shippedSite(hubPort, backendPort) {
  const shipped = readFileSync("deploy/services/nginx.conf", "utf8");

  return (port) => {
    const ports = { 8000: port, 8080: hubPort, 3000: backendPort };
    return shipped.replace(/(?<=127\.0\.0\.1:)\d+/g, (known) => ports[known]);
  };
}

function startNodeBackend() {
  return startServer((port) => [
    process.execPath,
    "--eval",
    `http.createServer((_, response) => response.end()).listen(${port}, "127.0.0.1")`,
  ]);
}

/** @param {Hub} hub */
export async function proxy(hub) {
  /** @param {string} url */
  const load = (url) => () => wrk(`${url}/`, { key: hub.key });

  for (const [name, startBackend, target] of [
    ["an empty axum handler", startEmptyHandler, 0.8],
    ["an empty Node.js handler", startNodeBackend],
  ]) {
    const backend = await startBackend();
    const guarded = await guard(hub, backend.url);
    const plain = await startNginx(plainSite(backend.port));
    const asking = await startNginx(shippedSite(hub.port, backend.port));

    const results = await alternate({
      plain: load(plain.url),
      hub: load(guarded),
      asking: load(asking.url),
    });
    row(`baseline: nginx with no check, before ${name}`, speed(results.plain));
    ratioRow("guarded by the hub alone", results.hub, results.plain, target);
    ratioRow(
      "guarded by nginx, which asks the hub",
      results.asking,
      results.plain,
    );
  }
}
