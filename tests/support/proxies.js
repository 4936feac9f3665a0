// Starting the real proxies.
import { chmodSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { launch, root, scratchFolder } from "./processes.js";

export function nginxWith(site) {
  const folder = scratchFolder();
  chmodSync(folder, 0o755);
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
    .map((kind) => `${kind}_temp_path ${folder}/${kind};`)
    .join("");
  writeFileSync(
    `${folder}/nginx.conf`,
    `daemon off; pid ${folder}/pid; events {} http { access_log off; ${temporary}\n${site}\n}`,
  );

  const nginx = existsSync("/usr/sbin/nginx") ? "/usr/sbin/nginx" : "nginx";
  launch(nginx, [
    "-p",
    folder,
    "-e",
    `${folder}/log`,
    "-c",
    `${folder}/nginx.conf`,
  ]);
}

/** Runs a file, by default one of deploy/, with these global options, and returns Caddy's data folder. */
export function caddyWith(file, env, options = "") {
  const folder = scratchFolder();
  writeFileSync(
    `${folder}/Caddyfile`,
    `{\nadmin off\ndefault_bind 127.0.0.1\n${options}\n}\nimport ${resolve(root, "deploy", file)}\n`,
  );

  launch("caddy", ["run", "--config", `${folder}/Caddyfile`], {
    ...env,
    XDG_DATA_HOME: folder,
    XDG_CONFIG_HOME: folder,
  });
  return folder;
}

/** A program that scripts/test-tools installs. */
export function testTool(name) {
  const target = process.env.CARGO_TARGET_DIR ?? join(root, "target");
  return join(target, "tools/bin", name);
}

/** A copy of a file in deploy/services/ with other ports, and nothing else changed. */
function withPorts(name, ports) {
  const shipped = readFileSync(`${root}/deploy/services/${name}`, "utf8");
  const copy = `${scratchFolder()}/${name}`;

  writeFileSync(
    copy,
    shipped.replace(/\b(8000|8080|3000)\b/g, (known) => ports[known]),
  );
  return copy;
}

/** Each takes the ports that stand for the shipped 8000, 8080 and 3000. */
export const serviceProxies = {
  nginx: (ports) => nginxWith(`include ${withPorts("nginx.conf", ports)};`),
  Caddy: (ports) => caddyWith(withPorts("Caddyfile", ports), {}),
  Traefik: (ports) =>
    launch(testTool("traefik"), [
      "--global.checkNewVersion=false",
      `--entryPoints.web.address=127.0.0.1:${ports[8000]}`,
      `--providers.file.filename=${withPorts("traefik.yml", ports)}`,
    ]),
  Envoy: (ports) =>
    launch(testTool("envoy"), [
      "--config-path",
      withPorts("envoy.yaml", ports),
      "--concurrency",
      "1",
      "--disable-hot-restart",
    ]),
};
