// docs/adopt.md, with its own files and commands, and with the customer in Chromium.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { test } from "node:test";
import { newPage, photograph } from "../support/chromium.js";
import { Hub, binary } from "../support/hub.js";
import { photographBoth, press } from "../support/people.js";
import { root, run, scratchFolder, serveHtml } from "../support/processes.js";

const CHECK = "/v2/auth/check?scope=invoices:read";
const guide = readFileSync(`${root}/docs/adopt.md`, "utf8");

function blocks(language) {
  const pattern = new RegExp("```" + language + "\n(.*?)```", "gs");
  return [...guide.matchAll(pattern)].map((match) => match[1]);
}

test("an invoicing company moves in", async (t) => {
  const folder = scratchFolder();
  writeFileSync(`${folder}/hub.toml`, blocks("toml")[0]);
  writeFileSync(`${folder}/keys.csv`, blocks("csv")[0]);
  writeFileSync(`${folder}/variables`, "");
  const hub = await Hub.start({ CONFIG: `${folder}/hub.toml` });
  const site = await serveHtml("<h1>Acme</h1>");
  const commands = blocks("sh");

  /** Runs the guide's next block, as if in the same terminal as those before it. */
  function nextBlock() {
    const block = commands
      .shift()
      .replaceAll("http://127.0.0.1:8080", hub.url)
      .replace("https://acme.example", site);
    const keep = 'echo "ADMIN_KEY=$ADMIN_KEY ACCOUNT=$ACCOUNT" >variables';
    const env = { ...hub.env, PATH: `${dirname(binary)}:${process.env.PATH}` };

    return run("bash", ["-ec", `. ./variables\n${block}\n${keep}`], {
      env,
      cwd: folder,
    });
  }

  const oldKey = "inv_example_globex_0001";
  const page = await newPage();
  let newKey;

  await t.test(
    "its keys pass the check as they are, as text or as hashes",
    async () => {
      assert.match(await nextBlock(), /(imported +2\n.*){2}/s);
      assert.match(await nextBlock(), /200 OK.*x-auth-external-id: cus_1001/s);

      const hashed = await hub.call("inv_example_initech_0002", CHECK);
      assert.equal(hashed.headers.get("x-auth-external-id"), "cus_1002");
    },
  );

  await t.test(
    "the customer sees only its name and scopes, and rolls a key",
    async () => {
      const { url } = JSON.parse(await nextBlock());
      // From another site, as the cookie must survive.
      await page.goto(
        await serveHtml(`<a href="${url}">API keys</a>`).then((address) =>
          address.replace("127.0.0.1", "localhost"),
        ),
      );
      await press(page, "API keys");
      assert.match(await page.title(), /Acme Invoices$/);
      assert.doesNotMatch(await page.content(), /elektro|stream|Initech/i);
      await photographBoth(page, "portal-keys");

      await press(page, "Edit");
      const scopes = await page
        .locator("[name=scope]")
        .evaluateAll((boxes) => boxes.map((box) => box.value));
      assert.deepEqual(scopes, [
        "account:read",
        "invoices:read",
        "invoices:write",
      ]);
      await photographBoth(page, "portal-edit-key");
      await press(page, "Cancel");

      await press(page, "Roll key");
      await press(page, "Roll key");
      newKey = await page.textContent("#restricted-key");

      assert.equal((await hub.call(oldKey, CHECK)).code, "key_revoked");
      assert.match(newKey, /^acme_rk_/);
      await photograph(page, "en-portal-rolled");
    },
  );

  await t.test(
    "the quota runs out, and raising the plan lets the customer in at once",
    async () => {
      // The guide's own call was the first of the hundred.
      for (let used = 1; used < 100; used += 1) {
        assert.equal((await hub.call(newKey, CHECK)).status, 200);
      }
      assert.equal((await hub.call(newKey, CHECK)).code, "quota_exceeded");

      await press(page, await page.textContent('[href="/dashboard/usage"]'));
      assert.match(await page.textContent("#limits"), /100 of 100/);
      await photographBoth(page, "portal-usage");

      await nextBlock();
      assert.equal((await hub.call(newKey, CHECK)).status, 200);
    },
  );

  await t.test("the month is ready for invoicing", async () => {
    assert.match(
      await nextBlock(),
      /,cus_1001,Globex,pro,10[01],0,0,1900,19\.00,EUR\n/,
    );
    assert.deepEqual(commands, []);
  });

  await t.test("signing out leads back to the company's site", async () => {
    await press(page, "Sign out");

    assert.equal(page.url(), `${site}/settings`);
  });
});

/** WCAG 2's contrast between an element's text and the first background behind it. */
function contrastOf(element) {
  function luminance(color) {
    const [red, green, blue] = color.match(/[\d.]+/g).map((channel) => {
      const value = channel / 255;
      return value <= 0.04045
        ? value / 12.92
        : ((value + 0.055) / 1.055) ** 2.4;
    });
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05;
  }

  let behind = element;
  while (getComputedStyle(behind).backgroundColor === "rgba(0, 0, 0, 0)") {
    behind = behind.parentElement;
  }

  const text = luminance(getComputedStyle(element).color);
  const background = luminance(getComputedStyle(behind).backgroundColor);
  return Math.max(text / background, background / text);
}

test("text stays readable on a very light, a middling and a very dark brand colour", async () => {
  for (const color of ["ffee00", "7a7a7a", "000020"]) {
    const settings = `${scratchFolder()}/hub.toml`;
    writeFileSync(settings, `[brand]\nname = "Ёлка & Co"\ncolor = "#${color}"`);
    const hub = await Hub.start({ CONFIG: settings });

    for (const colorScheme of ["light", "dark"]) {
      const page = await newPage({ colorScheme });
      await page.goto(`${hub.url}/sign-in`);

      const elements = await page.locator("a, button.primary").all();
      assert.ok(elements.length > 3);
      for (const element of elements) {
        const contrast = await element.evaluate(contrastOf);
        assert.ok(contrast >= 4.5, `${color} ${colorScheme}: ${contrast}`);
      }
      await photograph(page, `brand-${color}-${colorScheme}`);
    }
  }
});
