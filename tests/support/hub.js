import assert from "node:assert/strict";

import { readFileSync } from "node:fs";
import { join } from "node:path";
import {
  binary,
  environment,
  newDatabase,
  preparedDatabase,
} from "./databases.js";
import { atEnd, eventually, launch, root, run } from "./processes.js";

export { binary, newDatabase };

/** The password of every test account. */
export const PASSWORD = "correct horse battery";
export const KEYS_PAGE = "/dashboard/settings/api-keys";

/** A PostgreSQL server of the test's own, which it may stop. With `primaryUrl`, it is that one's standby. */
export async function ownPostgres(primaryUrl) {
  const script = join(root, "scripts/postgres");
  const args = primaryUrl ? ["replica", primaryUrl] : ["create"];
  const folder = (await run(script, args)).trim();
  atEnd(() => run(script, ["remove", folder]));

  return {
    folder,
    url: readFileSync(join(folder, "url"), "utf8").trim(),
    stop: () => run(script, ["stop", folder]),
    crash: () => run(script, ["crash", folder]),
    start: () => run(script, ["start", folder]),
  };
}

/** The real binary as a server. Settings are named without their `ELEKTROHUB_` prefix. */
export class Hub {
  /** Starts a hub on a new database. */
  static async start(settings = {}) {
    const database =
      "MASTER_KEY" in settings ? await newDatabase() : await preparedDatabase();
    return new Hub({ ...database, ...settings }).start();
  }

  constructor(settings, executable = binary) {
    this.executable = executable;
    this.settings = { LISTEN: "127.0.0.1:0", ...settings };
  }

  get env() {
    return environment(this.settings);
  }

  /** `wrapper` is a command that runs the server, such as prlimit. A restart keeps the port. */
  async start(wrapper = []) {
    const [command, ...args] = [...wrapper, this.executable];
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

  /** Runs a command on this hub's database. `line` is split at spaces, and `more` is not. */
  async cli(line, ...more) {
    const args = [...line.split(" "), ...more, "--json"];
    const output = await run(this.executable, args, {
      env: this.env,
      input: PASSWORD,
    });
    return JSON.parse(output);
  }

  /** Runs SQL with the database's own client, and resolves to what that prints. */
  async sql(text) {
    const { DATABASE_URL, DATA_DIR } = this.settings;
    const output = DATABASE_URL
      ? await run("psql", [DATABASE_URL, "-qAtXc", text])
      : await run("sqlite3", [
          "-cmd",
          ".timeout 5000",
          `${DATA_DIR}/elektrohub.db`,
          text,
        ]);
    return output.trim();
  }

  /** Creates the account `<name>@example.com`, and resolves to its address, id and keys. */
  async account(name) {
    const email = `${name}@example.com`;
    const created = await this.cli(
      `account create --email ${email} --password-stdin`,
    );
    return { email, ...created };
  }

  /** An API request: a POST if it has a body. The result's `code` is that of its error, if any. */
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

  /** A POST that must answer 201. Resolves to the new object. */
  async create(token, path, body) {
    const { status, json } = await this.call(token, path, body);
    assert.equal(status, 201, JSON.stringify(json));
    return json;
  }

  /** Creates a stream, which is public unless `fields` says otherwise, and resolves to its id. */
  async stream(account, fields = {}) {
    const { id } = await this.create(account.secret_key, "/v2/streams", {
      name: "Meter",
      private: false,
      ...fields,
    });
    return id;
  }

  /** Publishes a record with the value `n`, timed now. */
  publish(account, stream, n) {
    return this.create(account.secret_key, `/v2/streams/${stream}/records`, {
      values: { n },
    });
  }

  whoami(token) {
    return this.call(token, "/v2/auth/whoami");
  }

  /** Posts to `/oauth/<endpoint>` as `app`. Resolves to the reply's fields and its `status`. */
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

    const reply = await response.json().catch(() => ({}));
    return { status: response.status, ...reply };
  }

  /** An open feed. Its `text` grows as events come, and `numbers()` gives each record's `n`. */
  async follow(token, stream, headers = {}) {
    const response = await fetch(`${this.url}/v2/streams/${stream}/live`, {
      headers: { authorization: `Bearer ${token}`, ...headers },
    });
    assert.equal(response.status, 200);

    const feed = {
      text: "",
      ended: false,
      numbers() {
        const matches = [...feed.text.matchAll(/"n":(\d+)[,}]/g)];
        return matches.map((match) => Number(match[1]));
      },
    };
    const sink = new WritableStream({
      write(text) {
        feed.text += text;
      },
      close() {
        feed.ended = true;
      },
    });

    // A broken connection leaves `ended` false, which tells it from a clean end.
    response.body
      .pipeThrough(new TextDecoderStream())
      .pipeTo(sink)
      .catch(() => {});
    return feed;
  }

  /** The most memory that the process has had resident. */
  peakMegabytes() {
    const status = readFileSync(`/proc/${this.process.pid}/status`, "utf8");
    const [, kilobytes] = /VmHWM:\s+(\d+)/.exec(status);
    return Number(kilobytes) / 1024;
  }
}

/**
 * Cookies and forms over plain HTTP.
 * Each request goes to the next of `hubs`, as behind a round-robin balancer.
 */
export class Visitor {
  #cookies = new Map();
  #requestsSent = 0;

  constructor(...hubs) {
    this.hubs = hubs;
  }

  /** The value of its `Cookie` header. */
  get cookie() {
    return [...this.#cookies].map((pair) => pair.join("=")).join("; ");
  }

  /** A GET, or with `fields` a POST of exactly those. Redirects are not followed. */
  async request(path, fields) {
    const hub = this.hubs[this.#requestsSent % this.hubs.length];
    this.#requestsSent += 1;

    const init = { redirect: "manual", headers: { cookie: this.cookie } };
    if (fields) {
      init.method = "POST";
      init.body = new URLSearchParams(fields);
    }
    const response = await fetch(hub.url + path, init);

    for (const line of response.headers.getSetCookie()) {
      const [, name, value] = /^([^=]*)=([^;]*)/.exec(line);
      this.#cookies.set(name, value);
    }
    return {
      status: response.status,
      location: response.headers.get("location"),
      text: await response.text(),
    };
  }

  /** Sends a form from `page` to `path`, and resolves to where it leads. */
  async submit(path, fields = {}, page = path) {
    const form = await this.request(page);
    const csrf = /name="csrf" value="(\w+)"/.exec(form.text)?.[1];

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

  /** Consents on the page at `url`, and resolves to where that leads. */
  allow(url) {
    const path = url.replace(/^https?:\/\/[^/]+/, "");
    return this.submit(path, { decision: "allow" });
  }

  /** Consents, and resolves to the authorization code. */
  async code(app, scope, redirect_uri) {
    const query = new URLSearchParams({
      response_type: "code",
      client_id: app.client_id,
      redirect_uri,
      scope,
    });
    const callback = await this.allow(`/oauth/authorize?${query}`);
    return new URL(callback).searchParams.get("code");
  }

  /** Runs the whole code flow, and resolves to the token response. */
  async tokens(app, scope, redirect_uri = "https://app.example/cb") {
    const code = await this.code(app, scope, redirect_uri);

    const hub = this.hubs.at(-1);
    return hub.oauth(app, "token", {
      grant_type: "authorization_code",
      code,
      redirect_uri,
    });
  }
}
