// package:  compiles dist/ for `import` and `require`.
// generate: rewrites the committed files that are made from others.
// check:    fails if those are stale.
import { execFileSync } from "node:child_process";
import {
  copyFileSync,
  existsSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL(".", import.meta.url)));

/** @param {string[]} options */
function compile(...options) {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  execFileSync(
    process.execPath,
    [tsc, "--project", "tsconfig.package.json", ...options],
    { stdio: "inherit" },
  );
}

/** @param {string} document @returns {Promise<string>} */
async function schemaTypes(document) {
  const { default: convert, astToString } = await import("openapi-typescript");
  const types = await convert(readFileSync(`../../${document}`, "utf8"), {
    defaultNonNullable: false,
  });
  return `// Made from ${document} by scripts/generate.\n${astToString(types)}`;
}

/** @returns {Promise<string>} */
async function browserBundle() {
  const { build } = await import("esbuild");
  const banner = {
    js: "// The SmartElektroHub SDK (MIT), as an ES module. Made from sdk/js by scripts/generate.",
  };
  const built = await build({
    entryPoints: ["src/browser.ts"],
    bundle: true,
    format: "esm",
    target: "es2022",
    minify: true,
    banner,
    write: false,
  });
  return built.outputFiles[0].text;
}

function buildPackage() {
  rmSync("dist", { recursive: true, force: true });
  compile("--outDir", "dist/esm");
  compile(
    "--outDir",
    "dist/cjs",
    "--module",
    "commonjs",
    "--moduleResolution",
    "node10",
  );
  writeFileSync("dist/cjs/package.json", '{ "type": "commonjs" }\n');
}

/** The names and contents of its files. Its own bytes differ between versions of npm. @param {string} tarball @returns {string} */
function contentsOf(tarball) {
  /** @param {string[]} options */
  const tar = (...options) =>
    execFileSync("tar", options, { encoding: "utf8", maxBuffer: 1 << 26 });

  const names = tar("-tzf", tarball).trim().split("\n").sort();
  return names
    .map((name) => `${name}\n${tar("-xzOf", tarball, name)}`)
    .join("\n");
}

/** The package that the hub serves. @param {boolean} mayWrite */
function refreshServedPackage(mayWrite) {
  const served = "../../assets/sdk/smartelektrohub.tgz";
  const folder = mkdtempSync(join(tmpdir(), "smartelektrohub-"));

  try {
    const name = execFileSync(
      "npm",
      ["pack", "--silent", "--pack-destination", folder],
      { encoding: "utf8" },
    );
    const fresh = join(folder, name.trim());
    if (existsSync(served) && contentsOf(served) === contentsOf(fresh)) return;

    if (!mayWrite) throw new Error(`${served} is stale: run scripts/generate`);
    copyFileSync(fresh, served);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

// In this order, since the bundle is made from the sources.
const GENERATED_FILES = [
  ["src/schema.generated.ts", () => schemaTypes("docs/openapi.json")],
  [
    "src/admin-schema.generated.ts",
    () => schemaTypes("docs/admin-openapi.json"),
  ],
  ["../../assets/sdk/smartelektrohub.js", browserBundle],
];

const task = process.argv[2];
if (task === "package") {
  buildPackage();
} else {
  for (const [path, make] of GENERATED_FILES) {
    const text = await make();
    if (task === "generate") {
      writeFileSync(path, text);
    } else if (readFileSync(path, "utf8") !== text) {
      throw new Error(`${path} is stale: run scripts/generate`);
    }
  }
  refreshServedPackage(task === "generate");
}
