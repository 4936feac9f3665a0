// Two people share an account, in real browsers.
import assert from "node:assert/strict";
import { test } from "node:test";
import { newPage } from "../support/chromium.js";
import { Hub, KEYS_PAGE, PASSWORD } from "../support/hub.js";
import {
  TEAM_PAGE,
  invite,
  namedHub,
  photographBoth,
  press,
  signedIn,
} from "../support/people.js";
import { eventually } from "../support/processes.js";

test("from an invitation to a removal", async (t) => {
  const hub = await namedHub();
  const otherNode = await new Hub({
    ...hub.settings,
    LISTEN: "127.0.0.1:0",
  }).start();
  const account = await hub.account("ada");
  const stream = await hub.stream(account);
  const app = await hub.cli(
    `app create --account ${account.id} --name Helper --redirect-uri ${hub.site}/docs`,
  );
  const ada = await signedIn(hub, account);
  const bob = await newPage();
  let bobsKey, bobsToken;

  await t.test("the invited person joins, and rolls the key", async () => {
    const link = await invite(ada, hub, "bob@example.com", "developer");
    await photographBoth(ada, "team");
    await bob.goto(link);
    await photographBoth(bob, "invitation");
    await bob.fill("[name=password]", PASSWORD);
    await press(bob, "Join");

    await bob.goto(hub.site + KEYS_PAGE);
    await press(bob, "Roll key", bob.locator("#secret"));
    await press(bob, "Roll key");
    bobsKey = await bob.textContent("#secret-key");
    assert.equal((await hub.call(bobsKey, "/v2/account")).json.id, account.id);

    await hub.create(bobsKey, "/v2/webhooks", {
      url: "https://hooks.example/bob",
      events: ["stream.deleted"],
    });
  });

  await t.test(
    "he makes an account of his own, and chooses hers for an app",
    async () => {
      await bob.click(".switcher");
      await bob.fill("[name=name]", "Side project");
      await press(bob, "Create account");
      await bob.goto(`${hub.site}/dashboard/accounts`);
      await photographBoth(bob, "accounts");

      await bob.goto(
        `${hub.site}/oauth/authorize?response_type=code&client_id=${app.client_id}&scope=account:read`,
      );
      await photographBoth(bob, "consent-choice");
      await bob.selectOption("[name=account]", account.id);
      await press(bob, "Allow");
      const code = new URL(bob.url()).searchParams.get("code");
      bobsToken = (
        await hub.oauth(app, "token", {
          grant_type: "authorization_code",
          code,
        })
      ).access_token;

      assert.equal(
        (await otherNode.call(bobsToken, "/v2/account")).json.id,
        account.id,
      );
    },
  );

  await t.test(
    "removing him ends his token on another node, and his chart",
    async () => {
      await bob.goto(`${hub.site}/dashboard/accounts`);
      await press(bob, "Switch");
      await bob.goto(`${hub.site}/dashboard/streams/${stream}`);
      const live = bob.getByText("Waiting for new readings");
      await live.waitFor();

      await ada.goto(hub.site + TEAM_PAGE);
      await press(ada, "Remove");
      await photographBoth(ada, "remove-member");
      await press(ada, "Remove");

      assert.equal((await otherNode.whoami(bobsToken)).status, 401);
      await eventually("the chart's end", () => live.isHidden(), 5);
      assert.equal((await bob.reload()).status(), 404);
    },
  );

  await t.test("the key that he saw is offered for rolling", async () => {
    await photographBoth(ada, "team-shown");
    await press(ada, "Roll key", ada.locator("#shown"));
    await press(ada, "Roll key");

    assert.equal((await hub.whoami(bobsKey)).code, "key_revoked");
  });

  await t.test(
    "the webhook that he added is looked at before it is kept",
    async () => {
      await ada.goto(hub.site + TEAM_PAGE);
      await press(ada, "Review", ada.locator("#shown"));
      await photographBoth(ada, "paused-webhook");
      await press(ada, "Keep sending");

      assert.match(await ada.textContent("main"), /Roll its secret now/);
    },
  );
});
