// PostgreSQL as it is found in the wild: other encodings, poolers, old certificates and few rights.
import assert from "node:assert/strict";
import { once } from "node:events";
import {
  appendFileSync,
  chmodSync,
  chownSync,
  existsSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { createServer } from "node:net";
import { test } from "node:test";
import { Hub, binary, newDatabase, ownPostgres } from "../support/hub.js";
import {
  atEnd,
  freePort,
  launch,
  listening,
  run,
  scratchFolder,
} from "../support/processes.js";

const postgres = await ownPostgres();
const server = new URL(postgres.url);

const psql = (url, script) =>
  run("psql", [url, "-qAt", "-v", "ON_ERROR_STOP=1"], {
    input: script,
    env: { PGCLIENTENCODING: "UTF8" },
  });

/** Runs a command on the database at `url`. */
function tryUrl(settings, url) {
  return new Hub({ ...settings, DATABASE_URL: url }).cli("account list");
}

async function databaseIn(encoding, name) {
  await psql(
    postgres.url,
    `CREATE DATABASE ${name} ENCODING '${encoding}' TEMPLATE template0`,
  );
  return new URL(name, server).href;
}

for (const encoding of ["WIN1251", "LATIN1"]) {
  test(`a new database in ${encoding} is refused, with the reason`, async () => {
    const url = await databaseIn(encoding, `new_${encoding.toLowerCase()}`);

    await assert.rejects(
      tryUrl(await newDatabase(""), url),
      new RegExp(`encoding is ${encoding}.*UTF8`),
    );
  });
}

test("an existing database in WIN1251 opens with a warning, rolls, and keeps accounts apart", async () => {
  const settings = await newDatabase(postgres.url);
  const ada = await new Hub(settings).account("ada");
  const bob = await new Hub(settings).account("bob");
  const url = await databaseIn("WIN1251", "existing");
  await psql(url, await run("pg_dump", [settings.DATABASE_URL]));
  const hub = await new Hub({ ...settings, DATABASE_URL: url }).start();
  const adas = await hub.stream(ada, { name: "Счётчик" });
  const bobs = await hub.stream(bob);

  const pairs = Array.from({ length: 50 }, async (_, n) => {
    const failing = hub.call(ada.secret_key, `/v2/streams/${adas}/records`, {
      values: { "m³": n },
    });
    const [failed] = await Promise.all([failing, hub.publish(bob, bobs, n)]);
    assert.equal(failed.status, 400);
    assert.match(failed.json.error.message, /not in UTF-8/);
  });
  await Promise.all(pairs);

  await hub.cli(`key roll --account ${ada.email} --kind secret`);
  assert.equal((await hub.whoami(ada.secret_key)).code, "key_revoked");
  assert.match(hub.process.output, /not in UTF-8/);
  await hub.process.stop();
});

test("a role that may not create tables starts on a migrated database", async () => {
  const settings = await newDatabase(postgres.url);
  await tryUrl(settings, settings.DATABASE_URL);
  await psql(
    settings.DATABASE_URL,
    `CREATE ROLE plain LOGIN PASSWORD 'pa?ss';
     REVOKE CREATE ON SCHEMA public FROM PUBLIC;
     GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO plain`,
  );
  const url = settings.DATABASE_URL.replace(/\/\/.*@/, "//plain:pa?ss@");

  const hub = await new Hub({
    ...settings,
    DATABASE_URL: `${url}?gssencmode=disable&client_encoding=UTF8`,
  }).start();

  await hub.stream(await hub.account("ada"));
  await assert.rejects(tryUrl(settings, `${url}?sslmode=require`), /TLS/);
  await hub.process.stop();
});

test("a silent first host leaves the second its own deadline", async () => {
  const silent = createServer((socket) =>
    socket.on("error", () => {}).resume(),
  ).listen(0, "127.0.0.1");
  await once(silent, "listening");
  atEnd(() => silent.close());
  const settings = await newDatabase(postgres.url);
  const url = settings.DATABASE_URL.replace(
    "@",
    `@127.0.0.1:${silent.address().port},`,
  );

  const hub = await new Hub({
    ...settings,
    DATABASE_URL: url,
    ALLOW_LOSSY_FAILOVER: true,
  }).start();

  await hub.stream(await new Hub(settings).account("ada"));
  await hub.process.stop();
});

/** Resolves to the URL of the same database through PgBouncer. */
async function throughPgBouncer(url, options) {
  const folder = scratchFolder();
  const port = await freePort();
  chmodSync(folder, 0o755);
  writeFileSync(`${folder}/users`, `"${server.username}" "${server.password}"`);
  writeFileSync(
    `${folder}/ini`,
    `[databases]\n* = host=127.0.0.1 port=${server.port}\n[pgbouncer]\nlisten_addr = 127.0.0.1\n` +
      `listen_port = ${port}\nunix_socket_dir =\nauth_type = scram-sha-256\nauth_file = ${folder}/users\n${options}\n`,
  );

  const program = existsSync("/usr/sbin/pgbouncer")
    ? "/usr/sbin/pgbouncer"
    : "pgbouncer";
  const user = process.getuid() === 0 ? ["--user", "postgres"] : [];
  launch(program, [...user, `${folder}/ini`]);
  await listening(port);
  return url.replace(`:${server.port}/`, `:${port}/`);
}

test("PgBouncer is refused by name in transaction mode, and works in session mode", async () => {
  const settings = await newDatabase(postgres.url);

  for (const order of [0, 1]) {
    const url = await throughPgBouncer(
      settings.DATABASE_URL,
      `pool_mode = transaction\nserver_round_robin = ${order}`,
    );
    // Several server sessions, as a pooler in use has.
    await Promise.all([1, 2].map(() => psql(url, "SELECT pg_sleep(0.3)")));

    await assert.rejects(tryUrl(settings, url), /PgBouncer.*session mode/);
  }

  const url = await throughPgBouncer(
    settings.DATABASE_URL,
    "pool_mode = session",
  );
  const hub = await new Hub({ ...settings, DATABASE_URL: url }).start();
  const ada = await hub.account("ada");
  const stream = await hub.stream(ada);
  await Promise.all(
    Array.from({ length: 100 }, (_, n) => hub.publish(ada, stream, n)),
  );
  await hub.process.stop();
});

test("a host off loopback must prove who it is, unless a mode is stated", async () => {
  const settings = await newDatabase(postgres.url);
  const remote = `${settings.DATABASE_URL.replace("127.0.0.1", "db.example")}?hostaddr=127.0.0.1`;
  const withVariable = (url) =>
    run(binary, ["account", "list"], {
      env: {
        ...new Hub({ ...settings, DATABASE_URL: url }).env,
        PGSSLMODE: "verify-full",
      },
    });

  await assert.rejects(tryUrl(settings, remote), /TLS.*sslmode/);
  await assert.rejects(withVariable(settings.DATABASE_URL), /TLS/);

  await tryUrl(settings, `${remote}&sslmode=prefer`);
  await withVariable(`${remote}&sslmode=disable`);
});

test("the host parameter replaces the URL's host", async () => {
  const settings = await newDatabase(postgres.url);

  await assert.rejects(
    tryUrl(settings, `${settings.DATABASE_URL}?host=${scratchFolder()}`),
    /cannot be reached/,
  );

  assert.equal(
    await psql(settings.DATABASE_URL, "SELECT to_regclass('accounts')"),
    "\n",
  );
});

test("default privileges give no other role the hub's tables, and the database's other tables keep theirs", async () => {
  const settings = await newDatabase(postgres.url);
  await psql(
    settings.DATABASE_URL,
    `CREATE ROLE anon;
     ALTER DEFAULT PRIVILEGES IN SCHEMA public GRANT ALL ON TABLES TO anon;
     ALTER DEFAULT PRIVILEGES GRANT SELECT ON TABLES TO PUBLIC;
     CREATE TABLE theirs (id int)`,
  );

  await new Hub(settings).account("ada");

  const reachable = `SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relkind = 'r'
                     AND has_table_privilege('anon', oid, 'SELECT, INSERT')`;
  assert.equal(await psql(settings.DATABASE_URL, reachable), "theirs\n");
});

test("several hosts need a synchronous standby, or the operator's word", async () => {
  const settings = await newDatabase(postgres.url);
  settings.DATABASE_URL = settings.DATABASE_URL.replace(
    server.host,
    `${server.host},${server.host}`,
  );

  await assert.rejects(new Hub(settings).start(), /ALLOW_LOSSY_FAILOVER/);

  const hub = await new Hub({
    ...settings,
    ALLOW_LOSSY_FAILOVER: true,
  }).start();
  await hub.process.stop();
});

test("a new database needs a master key that is kept", async () => {
  const { DATABASE_URL } = await newDatabase(postgres.url);
  const cwd = scratchFolder();
  const list = (more) =>
    run(binary, ["account", "list"], {
      cwd,
      env: { ELEKTROHUB_DATABASE_URL: DATABASE_URL, ...more },
    });

  await assert.rejects(list({}), /master-key generate/);
  await list({
    ELEKTROHUB_MASTER_KEY: await run(binary, ["master-key", "generate"]),
  });

  assert.ok(!existsSync(`${cwd}/data`));
});

test("a node that has missed a rotation stores nothing", async () => {
  const hub = await new Hub(await newDatabase(postgres.url)).start();
  const { secret_key } = await hub.account("ada");

  // All that a rotation would change for a node that does not read its entry in the log.
  await hub.sql("UPDATE master_key_check SET tag = 'another'");
  const webhook = { url: "https://hooks.example/", events: ["stream.created"] };

  assert.equal(
    (await hub.call(secret_key, "/v2/webhooks", webhook)).status,
    503,
  );
  assert.equal(await hub.sql("SELECT COUNT(*) FROM webhooks"), "0");
});

/** Makes a key and a certificate signed by `root.key`, in the server's data folder. */
async function certify(name, subject, extensions = []) {
  const options = { cwd: `${postgres.folder}/data` };
  const openssl = (line, ...more) =>
    run("openssl", [...line.split(" "), ...more], options);

  await openssl(
    `req -new -nodes -out ${name}.csr -keyout ${name}.key -subj /CN=${subject}`,
  );
  await openssl(
    `x509 -req -in ${name}.csr -CA root.crt -CAkey root.key -CAcreateserial -out ${name}.crt`,
    ...extensions,
  );

  const { uid, gid } = statSync(options.cwd);
  chownSync(`${options.cwd}/${name}.key`, uid, gid);
  chmodSync(`${options.cwd}/${name}.key`, 0o600);
}

// Last, since it leaves the server asking for a certificate.
test("TLS works with the certificates of PostgreSQL's manual", async (t) => {
  const data = `${postgres.folder}/data`;
  await run(
    "openssl",
    "req -x509 -nodes -out root.crt -keyout root.key -subj /CN=root".split(" "),
    { cwd: data },
  );
  await certify("server", "localhost");
  const settings = await newDatabase(postgres.url);
  async function restartWith(lines) {
    appendFileSync(`${data}/postgresql.conf`, lines);
    await postgres.stop();
    await postgres.start();
  }

  for (const version of ["TLSv1.2", "TLSv1.3"]) {
    await t.test(`a server's without extensions, over ${version}`, async () => {
      await restartWith(`ssl = on\nssl_max_protocol_version = '${version}'\n`);

      for (const query of [
        "sslmode=prefer",
        "sslmode=require&channel_binding=require",
      ]) {
        assert.deepEqual(
          await tryUrl(settings, `${settings.DATABASE_URL}?${query}`),
          [],
        );
      }
    });
  }

  await t.test(
    "verify-ca checks the authority, and verify-full the name too",
    async () => {
      writeFileSync(`${data}/server.ext`, "subjectAltName=DNS:db.example");
      await certify("server", "db.example", ["-extfile", "server.ext"]);
      await restartWith("");
      await run(
        "openssl",
        "req -x509 -nodes -out other.crt -keyout other.key -subj /CN=other".split(
          " ",
        ),
        { cwd: data },
      );
      const attempt = (host, root, mode = "") =>
        tryUrl(
          settings,
          `${settings.DATABASE_URL.replace("127.0.0.1", host)}?hostaddr=127.0.0.1&sslrootcert=${data}/${root}.crt${mode}`,
        );

      await attempt("db.example", "root");
      await attempt("other.example", "root", "&sslmode=verify-ca");
      await assert.rejects(
        attempt("other.example", "root"),
        /not valid for name/,
      );
      await assert.rejects(
        attempt("db.example", "other", "&sslmode=verify-ca"),
        /UnknownIssuer/,
      );
    },
  );

  await t.test("a client's", async () => {
    writeFileSync(`${data}/client.ext`, "basicConstraints=CA:FALSE");
    await certify("client", server.username, ["-extfile", "client.ext"]);
    writeFileSync(`${data}/pg_hba.conf`, "hostssl all all 127.0.0.1/32 cert\n");
    await restartWith("ssl_ca_file = 'root.crt'\n");

    const url = `${settings.DATABASE_URL}?sslcert=${data}/client.crt&sslkey=${data}/client.key`;
    assert.deepEqual(await tryUrl(settings, url), []);
    await assert.rejects(
      tryUrl(settings, settings.DATABASE_URL),
      /certificate/,
    );
  });
});
