// Forms that are sent twice, in a real browser, with and without JavaScript.
import assert from "node:assert/strict";
import { request as forward } from "node:http";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { URI } from "otpauth";
import { newPage, signIn } from "../support/chromium.js";
import { Hub, KEYS_PAGE, PASSWORD } from "../support/hub.js";
import { mailbox } from "../support/mailbox.js";
import { serve } from "../support/processes.js";

const inbox = await mailbox();
const hub = await Hub.start(inbox.settings);

/** The hub behind a slow network, on which a second click comes before the first is answered. */
let formsSent = 0;
const slowHub = await serve(({ method, url, headers }, response, body) => {
  if (method === "POST") formsSent += 1;

  forward(hub.url + url, { method, headers }, async (reply) => {
    if (method === "POST") await sleep(600);
    reply.pipe(response.writeHead(reply.statusCode, reply.headers));
  }).end(body);
});

for (const javaScriptEnabled of [true, false]) {
  test(`each form has one effect, ${javaScriptEnabled ? "with" : "without"} JavaScript`, async (t) => {
    const email = `ada-${javaScriptEnabled}@example.com`;
    const page = await newPage({ javaScriptEnabled });
    const devtools = await page.context().newCDPSession(page);

    /** Playwright's own click would wait for the navigation that the first one began. */
    async function clickTwice(name) {
      const button = page.getByRole("button", { name, exact: true });
      await button.focus();
      const { x, y } = await button.boundingBox();
      const at = { x: x + 5, y: y + 5, button: "left", clickCount: 1 };
      const before = formsSent;
      const loaded = page.waitForEvent("load");

      for (const pause of [0, 200]) {
        await sleep(pause);
        for (const type of ["mousePressed", "mouseReleased"]) {
          devtools
            .send("Input.dispatchMouseEvent", { type, ...at })
            .catch(() => {});
        }
      }

      await loaded;
      assert.equal(formsSent - before, javaScriptEnabled ? 1 : 2);
    }
    const follow = async (kind) =>
      page.goto((await inbox.link(email, kind)).replace(hub.url, slowHub));
    let authenticator;

    await t.test("signing up shows the key", async () => {
      await page.goto(`${slowHub}/sign-up`);
      await page.fill("[name=email]", email);
      await page.fill("[name=password]", PASSWORD);
      await clickTwice("Sign up");

      assert.equal(
        (await hub.whoami(await page.textContent("#secret-key"))).status,
        200,
      );
    });

    await t.test("one restricted key is made, and shown", async () => {
      await page.goto(`${slowHub}${KEYS_PAGE}/new`);
      await page.fill("[name=name]", "Reader");
      await page.check("[value='streams:read']");
      await clickTwice("Create restricted key");

      const keys = await hub.cli(`key list --account ${email}`);
      assert.equal(keys.filter(({ name }) => name === "Reader").length, 1);
      assert.match(await page.textContent("main"), /eh_rk_\w{48}/);
    });

    await t.test("the address is confirmed", async () => {
      await follow("confirm-email");
      await clickTwice("Confirm");

      assert.match(await page.textContent("h1"), /confirmed/);
    });

    await t.test(
      "the second factor is turned on, and its recovery codes are shown",
      async () => {
        await page.goto(`${slowHub}/dashboard/settings/account/two-factor`);
        authenticator = URI.parse(
          `otpauth://totp/x?secret=${await page.textContent("#totp-secret")}`,
        );
        await page.fill("[name=code]", authenticator.generate());
        await page.fill("[name=current_password]", PASSWORD);
        await clickTwice("Turn on");

        assert.equal(await page.locator("#recovery-codes").count(), 1);
      },
    );

    await t.test("one reset link is sent, and works", async () => {
      await page.goto(`${slowHub}/forgot-password`);
      await page.fill("[name=email]", email);
      await clickTwice("Send the link");
      await follow("reset-password");
      await page.fill("[name=password]", PASSWORD);
      await clickTwice("Change password");

      assert.match(page.url(), /done=password-reset/);
      assert.equal(inbox.to(email).length, 2);
    });

    await t.test("a code signs in", async () => {
      await signIn(page, { email });
      await page.fill(
        "[name=code]",
        authenticator.generate({ timestamp: Date.now() + 30_000 }),
      );
      await clickTwice("Sign in");

      assert.equal(page.url(), slowHub + KEYS_PAGE);
    });
  });
}
