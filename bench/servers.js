// Starting and stopping what is measured. Every server runs on core 0.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { connect, createServer } from "node:net";
import { resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export const target = resolve(process.env.CARGO_TARGET_DIR ?? "target");
export const PASSWORD = "a benchmark's password";
const binary = `${target}/release/elektrohub`;
/** @type {(() => void | Promise<void>)[]} */
const cleanUps = [];

export async function cleanUp() {
  for (const step of cleanUps.splice(0).reverse()) await step();
}

/** Under target/, since the temporary folder is often in memory, where a commit costs nothing. @returns {string} */
export function scratch() {
  const folder = mkdtempSync(`${target}/bench-`);
  cleanUps.push(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** @param {string} command @param {string[]} args @param {object} [options] @returns {string} */
export function run(command, args, options) {
  return execFileSync(command, args, { encoding: "utf8", ...options }).trim();
}

/** @param {(port: number) => string[]} command @param {object} [env] @param {number} [port] */
export async function startServer(command, env = {}, port = undefined) {
  if (!port) {
    const probe = createServer().listen(0, "127.0.0.1");
    await once(probe, "listening");
    port = probe.address().port;
    await once(probe.close(), "close");
  }
  const logFile = `${scratch()}/log`;
  const log = openSync(logFile, "a");
  const child = spawn("taskset", ["--cpu-list", "0", ...command(port)], {
    env: { ...process.env, NODE_ENV: "production", ...env },
    stdio: ["ignore", log, log],
  });
  const exited = once(child, "exit");
  const stop = async () => void (child.kill(), await exited);
  cleanUps.push(stop);
  const accepts = () =>
    new Promise((answer) =>
      connect(port, "127.0.0.1", function () {
        answer(this.destroy());
      }).on("error", () => answer(false)),
    );
  while (!(await accepts())) {
    if (child.exitCode !== null) throw new Error(readFileSync(logFile, "utf8"));
    await sleep(1);
  }
  /** @param {"VmRSS" | "VmHWM"} field @returns {number} */
  const megabytes = (field) =>
    (Number(
      new RegExp(`${field}:\\s+(\\d+)`).exec(
        readFileSync(`/proc/${child.pid}/status`, "utf8"),
      )[1],
    ) *
      1024) /
    1e6;
  return {
    url: `http://127.0.0.1:${port}`,
    port,
    pid: child.pid,
    stop,
    megabytes,
  };
}

export function startEmptyHandler() {
  return startServer((port) => [
    `${target}/release/examples/baselines`,
    "serve",
    String(port),
  ]);
}

/** A hub with the shipped defaults but for the rate limit, and one account. */
export class Hub {
  /** @param {"SQLite" | "PostgreSQL"} database */
  static async on(database) {
    const hub = new Hub();
    hub.env = {
      ELEKTROHUB_DATA_DIR: scratch(),
      ELEKTROHUB_RATE_LIMIT: "10000000",
    };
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

  async start() {
    return Object.assign(
      this,
      await startServer(
        (port) => [binary, "--listen", `127.0.0.1:${port}`],
        this.env,
        this.port,
      ),
    );
  }

  /** @param {string} line */
  cli(line) {
    return JSON.parse(
      run(binary, [...line.split(" "), "--json"], {
        env: { ...process.env, ...this.env },
        input: PASSWORD,
      }),
    );
  }

  /** For seeding more rows than the API would take in reasonable time. @param {string} script */
  sql(script) {
    const url = this.env.ELEKTROHUB_DATABASE_URL;
    if (url)
      run("psql", [url, "-q", "-v", "ON_ERROR_STOP=1"], {
        input: `${script}; VACUUM ANALYZE; CHECKPOINT;`,
      });
    else
      run(
        "sqlite3",
        ["-bail", `${this.env.ELEKTROHUB_DATA_DIR}/elektrohub.db`],
        {
          input: `.timeout 9000\nPRAGMA cache_size = -500000; BEGIN IMMEDIATE; ${script}; COMMIT;`,
        },
      );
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
    return (
      await this.call("/v2/streams", {
        name: "Meter",
        timezone: "Europe/Berlin",
        fields: { energy: { kind: "counter", unit: "kWh" } },
      })
    ).id;
  }
}
