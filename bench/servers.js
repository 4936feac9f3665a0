// Starting and stopping what is measured. Every server runs on core 0.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import {
  mkdtempSync,
  openSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { connect, createServer } from "node:net";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

/** Cargo's output folder. */
export const target = resolve(process.env.CARGO_TARGET_DIR ?? "target");
export const PASSWORD = "a benchmark's password";
const binary = `${target}/release/elektrohub`;
/** @type {(() => void | Promise<void>)[]} */
const cleanUps = [];

/** Stops and removes what has been started so far, the latest first. */
export async function cleanUp() {
  for (const step of cleanUps.splice(0).reverse()) await step();
}

/**
 * A new folder under target/. The temporary folder is often in memory, where a commit is free.
 * @returns {string}
 */
export function scratch() {
  const folder = mkdtempSync(`${target}/bench-`);
  cleanUps.push(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** @param {string} command @param {string[]} args @param {object} [options] @returns {string} */
export function run(command, args, options) {
  return execFileSync(command, args, { encoding: "utf8", ...options }).trim();
}

/** @returns {Promise<number>} */
export async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}

/** @param {number} port @returns {Promise<boolean>} */
function acceptsConnections(port) {
  return new Promise((answer) => {
    const socket = connect(port, "127.0.0.1");
    socket.on("error", () => answer(false));
    socket.on("connect", () => {
      socket.destroy();
      answer(true);
    });
  });
}

/**
 * Resolves once the server accepts connections.
 * @param {(port: number) => string[]} command
 * @param {object} [env]
 * @param {number} [port] a free one by default
 */
export async function startServer(command, env = {}, port = undefined) {
  port ??= await freePort();
  const logFile = `${scratch()}/log`;
  const log = openSync(logFile, "a");
  const child = spawn("taskset", ["--cpu-list", "0", ...command(port)], {
    env: { ...process.env, NODE_ENV: "production", ...env },
    stdio: ["ignore", log, log],
  });

  const exited = once(child, "exit");
  async function stop() {
    child.kill();
    child.kill("SIGCONT");
    await exited;
  }
  cleanUps.push(stop);

  while (!(await acceptsConnections(port))) {
    if (child.exitCode !== null) throw new Error(readFileSync(logFile, "utf8"));
    await sleep(1);
  }

  /** Resident memory: now, at its peak, or the part that is files. @param {"VmRSS" | "VmHWM" | "RssFile"} field @returns {number} */
  function megabytes(field) {
    const status = readFileSync(`/proc/${child.pid}/status`, "utf8");
    const [, kibibytes] = new RegExp(`${field}:\\s+(\\d+)`).exec(status);
    return (Number(kibibytes) * 1024) / 1e6;
  }

  /**
   * Keeps the server off its core meanwhile.
   * @template T @param {() => Promise<T>} work @returns {Promise<T>}
   */
  async function whileFrozen(work) {
    child.kill("SIGSTOP");
    try {
      return await work();
    } finally {
      child.kill("SIGCONT");
    }
  }

  return {
    url: `http://127.0.0.1:${port}`,
    port,
    pid: child.pid,
    stop,
    megabytes,
    whileFrozen,
  };
}

export function startEmptyHandler() {
  return startServer((port) => [
    `${target}/release/examples/baselines`,
    "serve",
    String(port),
  ]);
}

/** Limits that every request is held to, and that none reaches. */
const PLAN = `[plans.free]
rate_limit = 10_000_000
max_requests = 1_000_000_000_000
max_storage_mb = 1_000_000
`;

/** A hub with the shipped defaults but for its limits, and one account. */
export class Hub {
  /** @param {"SQLite" | "PostgreSQL"} database */
  static async on(database) {
    const hub = new Hub();
    hub.env = {
      ELEKTROHUB_DATA_DIR: scratch(),
      ELEKTROHUB_RATE_LIMIT: "10000000",
      ELEKTROHUB_CONFIG: `${scratch()}/hub.toml`,
    };
    hub.configure("");

    if (database === "PostgreSQL") {
      // PostgreSQL may use either core.
      const folder = run("taskset", [
        "--cpu-list",
        "0,1",
        "scripts/postgres",
        "create",
      ]);
      cleanUps.push(() => run("scripts/postgres", ["remove", folder]));
      hub.env.ELEKTROHUB_DATABASE_URL = readFileSync(
        `${folder}/url`,
        "utf8",
      ).trim();
    }

    hub.account = hub.cli(
      "account create --email bench@example.com --password-stdin",
    );
    hub.key = hub.account.secret_key;
    return hub.start();
  }

  /** Sets what the settings file holds besides the plan. @param {string} tables */
  configure(tables) {
    writeFileSync(this.env.ELEKTROHUB_CONFIG, PLAN + tables);
  }

  /** Takes on the server's fields and functions. A restart keeps the port. */
  async start() {
    const command = (port) => [binary, "--listen", `127.0.0.1:${port}`];
    const server = await startServer(command, this.env, this.port);
    return Object.assign(this, server);
  }

  /** @param {string} line */
  cli(line) {
    const output = run(binary, [...line.split(" "), "--json"], {
      env: { ...process.env, ...this.env },
      input: PASSWORD,
    });
    return JSON.parse(output);
  }

  /** For seeding more rows than the API would take in reasonable time. @param {string} script */
  sql(script) {
    const url = this.env.ELEKTROHUB_DATABASE_URL;
    if (url) {
      const input = `${script}; VACUUM ANALYZE; CHECKPOINT;`;
      run("psql", [url, "-q", "-v", "ON_ERROR_STOP=1"], { input });
    } else {
      const file = `${this.env.ELEKTROHUB_DATA_DIR}/elektrohub.db`;
      const input = `.timeout 9000\nPRAGMA cache_size = -500000; BEGIN IMMEDIATE; ${script}; COMMIT;`;
      run("sqlite3", ["-bail", file], { input });
    }
  }

  /** @param {string} path @param {unknown} [body] @param {string} [key] */
  async call(path, body, key = this.key) {
    const response = await fetch(this.url + path, {
      method: body ? "POST" : "GET",
      body: JSON.stringify(body),
      headers: { authorization: `Bearer ${key}` },
    });

    const text = await response.text();
    if (!response.ok) throw new Error(`${path}: ${text}`);
    return text && JSON.parse(text);
  }

  /** @returns {Promise<string>} */
  async stream() {
    const { id } = await this.call("/v2/streams", {
      name: "Meter",
      timezone: "Europe/Berlin",
      private: false,
      fields: { energy: { kind: "counter", unit: "kWh" } },
    });
    return id;
  }
}
