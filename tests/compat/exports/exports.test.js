// Run by scripts/compat, which has rustdoc describe both libraries.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { surfaceOf } from "./surface.js";

const read = (file) => JSON.parse(readFileSync(file, "utf8"));

const released = surfaceOf(read(process.env.RELEASED_RUSTDOC));
const today = surfaceOf(read(process.env.TODAY_RUSTDOC), released);

// `Config` comes from `Config::new`, and must be able to hold new settings. They all go in this one field.
const CONFIG_OPTIONS = "struct_field elektrohub::config::Config::options";
const CONFIG_LITERAL = "struct literal of elektrohub::config::Config";
today.delete(CONFIG_OPTIONS);
today.get(CONFIG_LITERAL).signature = today
  .get(CONFIG_LITERAL)
  .signature.replace(" options,", "");

function assertNone(what, findings) {
  if (findings.length > 0) assert.fail(`${what}:\n${findings.join("\n")}`);
}

// Rustdoc's format changes with the toolchain. Misread, it would give two empty lists that agree.
test("each kind of export is found in the release", (t) => {
  const samples = [
    "module elektrohub::service::accounts",
    "function elektrohub::service::accounts::create",
    "function elektrohub::http::Server::bind",
    "constant elektrohub::config::SETTINGS",
    "type_alias elektrohub::model::problem::Result",
    "struct_field elektrohub::service::sessions::SignedIn::user",
    "struct literal of elektrohub::service::sessions::SignedIn",
    "variant elektrohub::model::security_event::Source::CommandLine",
    "impl core::marker::Send for elektrohub::service::Hub",
    "struct_field (type 1 from impl core::ops::deref::Deref for elektrohub::service::Hub)::config",
  ];

  assertNone(
    "Not found",
    samples.filter((key) => !released.has(key)),
  );
  t.diagnostic(`${released.size} released paths, members and implementations`);
});

test("everything that the release exported is still there", () => {
  const gone = [...released.keys()].filter((key) => !today.has(key));

  assertNone("Gone", gone);
});

test("every signature is as it was released", () => {
  const changed = [];
  for (const [key, { signature }] of released) {
    const now = today.get(key);
    if (now && now.signature !== signature) {
      changed.push(
        `${key}\n  released: ${signature}\n  today:    ${now.signature}`,
      );
    }
  }

  assertNone("Changed", changed);
});

test("nothing new is exported, except variants and trait implementations", () => {
  const added = [...today]
    .filter(([key, entry]) => !released.has(key) && !entry.mayBeNew)
    .map(([key]) => key);

  assertNone("New, and should be pub(crate)", added);
});
