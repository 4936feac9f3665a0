import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import {
  atEnd,
  eventually,
  launch,
  root,
  run,
  scratchFolder,
} from "./processes.js";

export const binary =
  process.env.TEST_BINARY ??
  join(
    process.env.CARGO_TARGET_DIR ?? join(root, "target"),
    "debug/elektrohub",
  );
export const PASSWORD = "correct horse battery";
export const KEYS_PAGE = "/dashboard/settings/api-keys";

/** A PostgreSQL server of the test's own, which it may stop. */
export async function ownPostgres() {
  const script = join(root, "scripts/postgres");
  const folder = (await run(script, ["create"])).trim();
  atEnd(() => run(script, ["remove", folder]));
  const control = (verb) => () => run(script, [verb, folder]);
  return {
    folder,
    url: readFileSync(join(folder, "url"), "utf8").trim(),
    stop: control("stop"),
    start: control("start"),
  };
}

/** Settings for a new, empty database: on `server` if there is one, or else SQLite. */
export async function newDatabase(server = process.env.TEST_POSTGRES_URL) {
  const settings = {
    DATA_DIR: scratchFolder(),
    MASTER_KEY: randomBytes(32).toString("base64"),
  };
  if (!server) return settings;
  const name = `test_${randomBytes(8).toString("hex")}`;
  await run("psql", [server, "-qc", `CREATE DATABASE ${name}`]);
  return { ...settings, DATABASE_URL: server.replace(/[^/]*$/, name) };
}

export class Hub {
  static async start(settings = {}) {
    return new Hub({ ...(await newDatabase()), ...settings }).start();
  }

  constructor(settings) {
    this.settings = { LISTEN: "127.0.0.1:0", ...settings };
  }

  get env() {
    return Object.fromEntries(
      Object.entries(this.settings).map(([name, value]) => [
        `ELEKTROHUB_${name}`,
        String(value),
      ]),
    );
  }

  /** `wrapper` is a command that runs the server, such as prlimit. A restart keeps the port. */
  async start(wrapper = []) {
    const [command, ...args] = [...wrapper, binary];
    this.process = launch(command, args, this.env);
    await eventually(
      "the hub's start",
      () => this.process.exited || this.process.output.includes("listening on"),
    );
    this.url = /listening on (\S+)/.exec(this.process.output)?.[1];
    assert.ok(this.url, this.process.output);
    this.port = Number(new URL(this.url).port);
    this.settings.LISTEN = `127.0.0.1:${this.port}`;
    return this;
  }

  async cli(line, ...more) {
    return JSON.parse(
      await run(binary, [...line.split(" "), ...more, "--json"], {
        env: this.env,
        input: PASSWORD,
      }),
    );
  }

  async account(name) {
    const email = `${name}@example.com`;
    return {
      email,
      ...(await this.cli(`account create --email ${email} --password-stdin`)),
    };
  }

  async call(
    token,
    path,
    body,
    {
      method = body === undefined ? "GET" : "POST",
      headers,
      signal = AbortSignal.timeout(40_000),
    } = {},
  ) {
    const text = typeof body === "string" ? body : JSON.stringify(body);
    const response = await fetch(this.url + path, {
      method,
      body: text,
      signal,
      headers: { authorization: `Bearer ${token}`, ...headers },
    });
    const json = await response.json().catch(() => undefined);
    return {
      status: response.status,
      headers: response.headers,
      json,
      code: json?.error?.code,
    };
  }

  async create(token, path, body) {
    const { status, json } = await this.call(token, path, body);
    assert.equal(status, 201, JSON.stringify(json));
    return json;
  }

  async stream(account, fields = {}) {
    return (
      await this.create(account.secret_key, "/v2/streams", {
        name: "Meter",
        ...fields,
      })
    ).id;
  }

  publish(account, stream, n) {
    return this.create(account.secret_key, `/v2/streams/${stream}/records`, {
      values: { n },
    });
  }

  whoami(token) {
    return this.call(token, "/v2/auth/whoami");
  }

  async oauth(app, endpoint, fields) {
    const body = new URLSearchParams({
      client_id: app.client_id,
      client_secret: app.client_secret ?? "",
      ...fields,
    });
    const response = await fetch(`${this.url}/oauth/${endpoint}`, {
      method: "POST",
      body,
    });
    return {
      status: response.status,
      ...(await response.json().catch(() => ({}))),
    };
  }

  /** An open feed whose `events` fill as they come. */
  async follow(token, stream, headers = {}) {
    const response = await fetch(`${this.url}/v2/streams/${stream}/live`, {
      headers: { authorization: `Bearer ${token}`, ...headers },
    });
    assert.equal(response.status, 200);
    const feed = {
      text: "",
      ended: false,
      numbers: () =>
        [...feed.text.matchAll(/"n":(\d+)[,}]/g)].map((match) =>
          Number(match[1]),
        ),
    };
    const sink = new WritableStream({
      write: (text) => void (feed.text += text),
      close: () => void (feed.ended = true),
    });
    response.body
      .pipeThrough(new TextDecoderStream())
      .pipeTo(sink)
      .catch(() => {});
    return feed;
  }

  peakMegabytes() {
    return (
      Number(
        /VmHWM:\s+(\d+)/.exec(
          readFileSync(`/proc/${this.process.pid}/status`, "utf8"),
        )[1],
      ) / 1024
    );
  }
}

/** Cookies and forms over plain HTTP. Each request goes to the next of `hubs`, as behind a round-robin balancer. */
export class Visitor {
  #cookies = new Map();
  #turn = 0;

  constructor(...hubs) {
    this.hubs = hubs;
  }

  async request(path, fields) {
    const cookie = [...this.#cookies].map((pair) => pair.join("=")).join("; ");
    const init = fields
      ? { method: "POST", body: new URLSearchParams(fields) }
      : {};
    const response = await fetch(
      this.hubs[this.#turn++ % this.hubs.length].url + path,
      { ...init, redirect: "manual", headers: { cookie } },
    );
    for (const line of response.headers.getSetCookie())
      this.#cookies.set(...line.split(";")[0].split("="));
    return {
      status: response.status,
      location: response.headers.get("location"),
      text: await response.text(),
    };
  }

  /** Sends a form from `page` to `path`, and resolves to where it leads. */
  async submit(path, fields = {}, page = path) {
    const csrf = /name="csrf" value="(\w+)"/.exec(
      (await this.request(page)).text,
    )?.[1];
    const { status, location, text } = await this.request(path, {
      csrf,
      ...fields,
    });
    assert.equal(status, 303, text);
    return location;
  }

  async signIn({ email }) {
    await this.submit("/sign-in", { email, password: PASSWORD });
    return this;
  }

  /** Resolves to the callback's address. */
  allow(url) {
    return this.submit(url.replace(/^https?:\/\/[^/]+/, ""), {
      decision: "allow",
    });
  }

  async tokens(app, scope, redirect_uri = "https://app.example/cb") {
    const callback = await this.allow(
      `/oauth/authorize?${new URLSearchParams({ response_type: "code", client_id: app.client_id, redirect_uri, scope })}`,
    );
    return this.hubs
      .at(-1)
      .oauth(app, "token", {
        grant_type: "authorization_code",
        code: new URL(callback).searchParams.get("code"),
        redirect_uri,
      });
  }
}
