import { cpSync, writeFileSync } from "node:fs";
import { root, run, scratchFolder } from "./processes.js";

/**
 * Packs the SDK and installs it in a copy of the examples outside the checkout, as a user would.
 * Resolves to that project's folder and to the SDK as imported from there.
 */
export async function installSdk() {
  const project = scratchFolder();
  cpSync(`${root}/examples`, project, {
    recursive: true,
    filter: (path) => !/node_modules|package-lock/.test(path),
  });

  // Packing rebuilds the SDK in place, so test files take turns.
  const pack = ["npm", "pack", "--silent", "--pack-destination", project];
  const tarball = await run("flock", [".", ...pack], { cwd: `${root}/sdk/js` });
  const install = ["install", "--prefer-offline", `./${tarball.trim()}`];
  await run("npm", install, { cwd: project });

  writeFileSync(`${project}/entry.js`, 'export * from "smartelektrohub";');
  return { project, sdk: await import(`${project}/entry.js`) };
}
