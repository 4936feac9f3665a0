// Databases for the hubs under test.
import { randomBytes } from "node:crypto";
import {
  cpSync,
  existsSync,
  mkdirSync,
  renameSync,
  rmSync,
  statSync,
} from "node:fs";
import { basename, join } from "node:path";
import { eventually, launch, root, run, scratchFolder } from "./processes.js";

const target = process.env.CARGO_TARGET_DIR ?? join(root, "target");

/** The hub under test: the debug build, unless `TEST_BINARY` names another. */
export const binary =
  process.env.TEST_BINARY ?? join(target, "debug/elektrohub");

const PREPARED_MASTER_KEY = Buffer.alloc(32, 1).toString("base64");

const psql = (server, sql) => run("psql", [server, "-qAtXc", sql]);

/** It starts with the test file's name, so that the server's log says whose a statement is. */
function uniqueName() {
  const file = basename(process.argv[1], ".test.js").replace(/\W/g, "_");
  return `${file}_${randomBytes(8).toString("hex")}`;
}

/** Settings for a new, empty database: on `server` if there is one, or else SQLite. */
export async function newDatabase(
  server = process.env.TEST_POSTGRES_URL,
  template = "template1",
) {
  const settings = {
    DATA_DIR: scratchFolder(),
    MASTER_KEY: randomBytes(32).toString("base64"),
  };
  if (!server) return settings;

  const name = uniqueName();
  await psql(
    server,
    `CREATE DATABASE ${name} TEMPLATE ${template} STRATEGY FILE_COPY`,
  );
  return { ...settings, DATABASE_URL: server.replace(/[^/]*$/, name) };
}

/** A new database after a hub's first start, which runs every migration and makes an RSA key. */
async function afterFirstStart() {
  const settings = {
    ...(await newDatabase()),
    MASTER_KEY: PREPARED_MASTER_KEY,
    LISTEN: "127.0.0.1:0",
  };
  const hub = launch(binary, [], environment(settings));

  await eventually(
    "the first start",
    () => hub.exited || hub.output.includes("listening on"),
  );
  if ((await hub.stop()) !== 0) throw new Error(hub.output);
  return settings;
}

/** Test files run side by side, so a template gets its name only once it is whole, and the first one stays. */
async function sqliteTemplate(name) {
  const folder = join(target, "tmp", name);

  if (!existsSync(folder)) {
    const draft = `${folder}-${process.pid}`;
    mkdirSync(draft, { recursive: true });
    cpSync((await afterFirstStart()).DATA_DIR, draft, { recursive: true });
    try {
      renameSync(draft, folder);
    } catch (error) {
      if (error.code !== "ENOTEMPTY") throw error;
      rmSync(draft, { recursive: true });
    }
  }
  return folder;
}

async function postgresTemplate(server, name) {
  const exists = async () =>
    (await psql(
      server,
      `SELECT 1 FROM pg_database WHERE datname = '${name}'`,
    )) !== "";

  if (!(await exists())) {
    const draft = basename((await afterFirstStart()).DATABASE_URL);
    try {
      await psql(server, `ALTER DATABASE ${draft} RENAME TO ${name}`);
    } catch (error) {
      if (!(await exists())) throw error;
    }
  }
  return name;
}

let hasACopy = false;

/**
 * Settings for a copy of a database that is prepared once for each build. A file's further hubs
 * must be strangers to its first one, with keys of their own, so they get an empty database.
 */
export async function preparedDatabase() {
  if (hasACopy) return newDatabase();
  hasACopy = true;

  const server = process.env.TEST_POSTGRES_URL;
  const name = `prepared_${Math.round(statSync(binary).mtimeMs)}`;

  const settings = await newDatabase(
    server,
    server && (await postgresTemplate(server, name)),
  );
  if (!server)
    cpSync(await sqliteTemplate(name), settings.DATA_DIR, { recursive: true });
  return { ...settings, MASTER_KEY: PREPARED_MASTER_KEY };
}

/** The variables for settings that are named without their `ELEKTROHUB_` prefix. */
export function environment(settings) {
  return Object.fromEntries(
    Object.entries(settings).map(([name, value]) => [
      `ELEKTROHUB_${name}`,
      String(value),
    ]),
  );
}
