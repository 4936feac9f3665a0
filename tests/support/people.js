// What the browser tests of teams, passkeys and single sign-on share.
import { newPage, photograph, signIn } from "./chromium.js";
import { Hub } from "./hub.js";
import { freePort } from "./processes.js";

export const ACCOUNT_PAGE = "/dashboard/settings/account";
export const TEAM_PAGE = "/dashboard/settings/team";

/** A hub under a host name, as passkeys need. `settingsFor` is given its `site`. */
export async function namedHub(settingsFor = () => ({})) {
  const port = await freePort();
  const site = `http://localhost:${port}`;
  const hub = await Hub.start({
    LISTEN: `127.0.0.1:${port}`,
    AUTH_URL: site,
    ...(await settingsFor(site)),
  });

  return Object.assign(hub, { site });
}

/** Clicks the button or link with this name, and waits for the page that it leads to. */
export async function press(page, name, within = page) {
  const options = { name, exact: true };
  const control = within
    .getByRole("button", options)
    .or(within.getByRole("link", options));

  await Promise.all([page.waitForEvent("load"), control.click()]);
}

export async function signedIn(hub, account, path = "/") {
  const page = await newPage();
  await page.goto(hub.site + path);
  await signIn(page, account);
  return page;
}

export async function invite(owner, hub, email, role) {
  await owner.goto(hub.site + TEAM_PAGE);
  await owner.fill("[name=email][required]", email);
  await owner.check(`[value=${role}]`);
  await press(owner, "Invite");
  return owner.textContent("#invitation-link");
}

/** Photographs the page as it is, and then in Russian on a phone. */
export async function photographBoth(page, name) {
  await photograph(page, `en-${name}`);

  const phone = await newPage({
    locale: "ru-RU",
    viewport: { width: 360, height: 740 },
    storageState: await page.context().storageState(),
  });
  await phone.goto(page.url());
  await photograph(phone, `ru-phone-${name}`);
  await phone.context().close();
}
