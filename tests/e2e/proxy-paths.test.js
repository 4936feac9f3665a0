// Spellings of one guarded path, against real backends that each read paths in their own way.
import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import express from "express";
import {
  atEnd,
  freePort,
  launch,
  listening,
  root,
  scratchFolder,
} from "../support/processes.js";
import { testTool } from "../support/proxies.js";
import { ask, bearer, startGuard } from "../support/services.js";

const ROUTES = `[{ path = "/files/secret", scope = "streams:read" }, { path = "/", public = true }]`;

const starts = [
  "/files",
  "/FILES",
  "//files",
  "/%66iles",
  "/files;x",
  "/./files",
  "/x/../files",
  "/x/%2e%2e/files",
  "/x/..%2ffiles",
  "//host/files",
];
const separators = [
  "/",
  "//",
  "%2f",
  "%252F",
  "\\",
  "%5c",
  "/./",
  "/x/../",
  "/;/",
];
const ends = [
  "secret",
  "Secret",
  "%73ecret",
  "secret/",
  "secret;x",
  "secret%20",
  "secret%0a",
  "secret#x",
  "secret%3f",
];
const spellings = starts.flatMap((start) =>
  separators.flatMap((separator) => ends.map((end) => start + separator + end)),
);

const folder = scratchFolder();
mkdirSync(`${folder}/files`);
writeFileSync(`${folder}/files/secret`, "SECRET");
writeFileSync(`${folder}/files/open@example.com`, "open");

async function serveExpress(port, app) {
  const server = app
    .use((_, response) => response.send("open"))
    .listen(port, "127.0.0.1");
  atEnd(() => server.close().closeAllConnections());
  await once(server, "listening");
}
const python = (...args) => launch(testTool("python"), args);

const backends = {
  "Express's router": (port) =>
    serveExpress(
      port,
      express().use("/files/secret", (_, response) => response.send("SECRET")),
    ),
  "Express's static files": (port) =>
    serveExpress(port, express().use(express.static(folder))),
  Flask: (port) => python(`${root}/tests/e2e/backends/flask_app.py`, port),
  Starlette: (port) =>
    python(`${root}/tests/e2e/backends/starlette_app.py`, port),
  "Python's http.server": (port) =>
    python(
      "-m",
      "http.server",
      "--bind",
      "127.0.0.1",
      "--directory",
      folder,
      port,
    ),
};

async function spellingsThatServeIt(port, paths) {
  const found = [];
  for (const path of paths) {
    if ((await ask(port, path)).content === "SECRET") found.push(path);
  }
  return found;
}

for (const [name, start] of Object.entries(backends)) {
  test(`no spelling gets a guarded path out of ${name}`, async (t) => {
    const port = await freePort();
    await start(port);
    await listening(port);
    const hub = await startGuard(`http://127.0.0.1:${port}`, {
      routes: ROUTES,
    });
    const { secret_key } = await hub.account("ada");

    const unguarded = await spellingsThatServeIt(port, spellings);
    t.diagnostic(
      `${unguarded.length} of ${spellings.length} spellings work without the hub`,
    );
    assert.ok(unguarded.length > 2);

    assert.deepEqual(await spellingsThatServeIt(hub.proxyPort, spellings), []);
    assert.equal(
      (
        await ask(hub.proxyPort, "/files/secret", {
          headers: bearer(secret_key),
        })
      ).content,
      "SECRET",
    );
    assert.equal(
      (await ask(hub.proxyPort, "/files/open%40example.com")).content,
      "open",
    );
  });
}
