import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer as createHttpServer } from "node:http";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));

const cleanUps = [];
after(async () => {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
});

/** Runs when the test file ends, last registered first. */
export function atEnd(cleanUp) {
  cleanUps.push(cleanUp);
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "elektrohub-test-"));
  atEnd(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Resolves to standard output; rejects with standard error. */
export function run(command, args, { input = "", env, cwd } = {}) {
  return new Promise((resolve, reject) => {
    const child = execFile(
      command,
      args,
      { cwd, env: { ...process.env, ...env }, maxBuffer: 1 << 28 },
      (error, stdout, stderr) =>
        error
          ? reject(new Error(`${command} ${args[0]}: ${stderr}${stdout}`))
          : resolve(stdout),
    );
    child.stdin.on("error", () => {}).end(input);
  });
}

/** A child process that is ended with the test file at the latest. */
export function launch(command, args, env = {}) {
  const child = spawn(command, args, {
    env: { ...process.env, ...env },
    stdio: ["ignore", "pipe", "pipe"],
  });
  const exited = once(child, "close");
  const handle = {
    pid: child.pid,
    output: "",
    exited: false,
    signal: (name) => child.kill(name),
    async stop(name = "SIGTERM") {
      child.kill("SIGCONT");
      child.kill(name);
      return (await exited)[0];
    },
  };
  exited.then(() => (handle.exited = true));
  for (const pipe of [child.stdout, child.stderr])
    pipe.on(
      "data",
      (text) => (handle.output = handle.output.slice(-(1 << 20)) + text),
    );
  atEnd(() => handle.stop());
  return handle;
}

export async function eventually(what, probe, seconds = 30) {
  for (
    const deadline = performance.now() + seconds * 1000;
    performance.now() < deadline;
    await sleep(20)
  ) {
    const found = await probe();
    if (found) return found;
  }
  throw new Error(`never happened: ${what}`);
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

export function listening(port) {
  const tryOnce = () =>
    new Promise((resolve) =>
      connect(port, "127.0.0.1", function () {
        this.destroy();
        resolve(true);
      }).on("error", () => resolve(false)),
    );
  return eventually(`a listener on ${port}`, tryOnce);
}

/** A loopback HTTP server. The handler also gets the raw body. Resolves to its address. */
export async function serve(handler) {
  const server = createHttpServer((request, response) => {
    const chunks = [];
    request
      .on("data", (chunk) => chunks.push(chunk))
      .on("end", () => handler(request, response, Buffer.concat(chunks)));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  atEnd(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** A TCP proxy on loopback. `cut` makes it swallow everything, as a broken network does; `reset` drops its connections. */
export async function tcpProxy(targetPort) {
  const sockets = new Set();
  const proxy = { isCut: false, cut: () => (proxy.isCut = true), reset };
  function reset() {
    proxy.isCut = false;
    for (const socket of sockets) socket.destroy();
  }
  const server = createServer((near) => {
    const far = connect(targetPort, "127.0.0.1");
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from.setNoDelay());
      from
        .on("data", (data) => proxy.isCut || to.write(data))
        .on("error", () => {});
      from.on(
        "close",
        () => sockets.delete(from) && (proxy.isCut || to.destroy()),
      );
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  atEnd(() => server.close() && reset());
  return Object.assign(proxy, { port: server.address().port });
}
