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

/** The top folder of the checkout. */
export const root = fileURLToPath(new URL("../..", import.meta.url));

const cleanUps = [];
after(async () => {
  for (const cleanUp of cleanUps.reverse()) await cleanUp();
});

/** Runs when the test file ends, last registered first. */
export function atEnd(cleanUp) {
  cleanUps.push(cleanUp);
}

/** A new folder that is removed when the test file ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "elektrohub-test-"));
  atEnd(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Resolves to standard output; rejects with standard error. */
export function run(command, args, { input = "", env, cwd } = {}) {
  return new Promise((resolve, reject) => {
    const options = {
      cwd,
      env: { ...process.env, ...env },
      maxBuffer: 1 << 28,
    };
    const child = execFile(command, args, options, (error, stdout, stderr) => {
      if (error) {
        reject(new Error(`${command} ${args[0]}: ${stderr}${stdout}`));
      } else {
        resolve(stdout);
      }
    });

    // A command that reads no input may have closed the pipe already.
    child.stdin.on("error", () => {}).end(input);
  });
}

/**
 * A child process that is ended with the test file at the latest.
 * Its `output` holds about the last MiB of both pipes, and `stop` resolves to its exit code.
 */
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
      // A frozen process would not act on the signal.
      child.kill("SIGCONT");
      child.kill(name);
      const [code] = await exited;
      return code;
    },
  };

  exited.then(() => {
    handle.exited = true;
  });
  for (const pipe of [child.stdout, child.stderr]) {
    pipe.on("data", (text) => {
      handle.output = handle.output.slice(-(1 << 20)) + text;
    });
  }

  atEnd(() => handle.stop());
  return handle;
}

/** Resolves to the first truthy result of `probe`. `what` names it if the time runs out. */
export async function eventually(what, probe, seconds = 30) {
  const deadline = performance.now() + seconds * 1000;
  while (performance.now() < deadline) {
    const found = await probe();
    if (found) return found;
    await sleep(20);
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

function acceptsConnections(port) {
  return new Promise((resolve) => {
    const socket = connect(port, "127.0.0.1");
    socket.on("error", () => resolve(false));
    socket.on("connect", () => {
      socket.destroy();
      resolve(true);
    });
  });
}

/** Waits until something listens on a loopback port. */
export function listening(port) {
  return eventually(`a listener on ${port}`, () => acceptsConnections(port));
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

/** A loopback server that answers every request with this page. Resolves to its address. */
export function serveHtml(html) {
  return serve((_, response) => {
    response.setHeader("content-type", "text/html").end(html);
  });
}

/**
 * A TCP proxy on loopback. `cut` makes it swallow everything, as a broken network does.
 * `reset` drops its connections and lets new ones through.
 */
export async function tcpProxy(targetPort) {
  const sockets = new Set();
  const proxy = {
    isCut: false,
    cut() {
      proxy.isCut = true;
    },
    reset() {
      proxy.isCut = false;
      for (const socket of sockets) socket.destroy();
    },
  };

  function forward(from, to) {
    sockets.add(from.setNoDelay());
    from.on("error", () => {});
    from.on("data", (data) => {
      if (!proxy.isCut) to.write(data);
    });
    from.on("close", () => {
      sockets.delete(from);
      if (!proxy.isCut) to.destroy();
    });
  }

  const server = createServer((client) => {
    const target = connect(targetPort, "127.0.0.1");
    forward(client, target);
    forward(target, client);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  atEnd(() => {
    server.close();
    proxy.reset();
  });

  proxy.port = server.address().port;
  return proxy;
}
