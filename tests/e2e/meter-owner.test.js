// From a utility's export to monthly totals, in a real browser and with no code.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { newPage, photograph, signIn } from "../support/chromium.js";
import { Hub } from "../support/hub.js";
import { press } from "../support/people.js";

const hub = await Hub.start();

const EXPORT = `Показания счётчика, кв. 12

Дата;Показания, кВт·ч
01.01.2024;16 420,0
01.02.2024;16 670,5
01.03.2024;169 200,0
01.04.2024;17 170,5
01.05.2024;17 400,0
`;

function inWindows1251(text) {
  const letters = new TextDecoder("windows-1251").decode(
    Uint8Array.from({ length: 256 }, (_, byte) => byte),
  );
  return Buffer.from([...text].map((letter) => letters.indexOf(letter)));
}

function choose(page, content) {
  return page.setInputFiles("#file", {
    name: "export.csv",
    mimeType: "text/csv",
    buffer: Buffer.from(content),
  });
}

async function openUpload(name, options) {
  const account = await hub.account(name);
  const stream = await hub.stream(account, { timezone: "Europe/Vienna" });
  const page = await newPage(options);
  await page.goto(`${hub.url}/dashboard/streams/${stream}/upload`);
  await signIn(page, account);
  return page;
}

for (const [look, options] of Object.entries({
  ru: {},
  "ru-phone": { viewport: { width: 360, height: 740 }, hasTouch: true },
})) {
  test(`an owner gets from a Windows-1251 export to corrected monthly totals (${look})`, async (t) => {
    const account = await hub.account(look);
    const page = await newPage({
      locale: "ru-RU",
      timezoneId: "Asia/Yekaterinburg",
      ...options,
    });
    await page.goto(`${hub.url}/dashboard/streams`);
    await signIn(page, account);

    async function february() {
      const bar = page.locator(".consumption g").nth(1);
      await (options.hasTouch ? bar.tap() : bar.hover());
      return page.textContent(".readout");
    }

    await t.test(
      "a new stream is private and in the browser's zone",
      async () => {
        await press(page, "Создать поток");
        await page.getByLabel("Название", { exact: true }).fill("Квартира");
        await page.getByLabel("Название величины").fill("Свет");
        await page.getByLabel("Единица").fill("кВт·ч");
        await page.getByRole("button", { name: "Добавить величину" }).click();
        await photograph(page, `${look}-owner-new`);
        await press(page, "Создать поток");

        const [stream] = (await hub.call(account.secret_key, "/v2/streams"))
          .json.data;
        assert.deepEqual(
          [stream.private, stream.timezone, stream.fields],
          [
            true,
            "Asia/Yekaterinburg",
            { Свет: { kind: "counter", unit: "кВт·ч" } },
          ],
        );
      },
    );

    await t.test("the preview shows how the file is read", async () => {
      await press(page, "Загрузить файл");
      await choose(page, inWindows1251(EXPORT));
      await page.getByLabel("Сначала день").check();

      await page.getByText("1 февраля 2024, 00:00").waitFor();
      assert.match(await page.textContent("#warnings"), /Строка 6.*16670,5/);
      assert.equal(
        await page.getByLabel("Название величины").inputValue(),
        "Свет",
      );
      await photograph(page, `${look}-owner-preview`);

      await page.getByRole("button", { name: "Сохранить показания" }).click();
      await page.getByText("Показания сохранены").waitFor();
      await photograph(page, `${look}-owner-imported`);
      await press(page, "Посмотреть расход");
    });

    await t.test(
      "months have bars, and old readings are not live",
      async () => {
        assert.equal(await february(), "Февраль 2024: 241,67 кВт·ч");
        await page.getByText("Ждём новых показаний").waitFor();
        await photograph(page, `${look}-owner-months`);
      },
    );

    await t.test(
      "the mistyped reading is pointed out and corrected",
      async () => {
        assert.match(
          await page.textContent("#doubts"),
          /1 марта 2024.*169\s200/s,
        );
        await press(page, "Исправить", page.locator("#doubts"));
        await photograph(page, `${look}-owner-correct`);
        await page.getByLabel("Свет, кВт·ч").fill("16 920,0");
        await press(page, "Сохранить");

        assert.equal(await page.locator("#doubts").count(), 0);
        assert.equal(await february(), "Февраль 2024: 249,50 кВт·ч");
      },
    );

    await t.test(
      "the download is what a Russian spreadsheet expects",
      async () => {
        const [download] = await Promise.all([
          page.waitForEvent("download"),
          page.getByText("Скачать показания").click(),
        ]);
        const lines = readFileSync(await download.path(), "utf8").split("\r\n");

        assert.equal(download.suggestedFilename(), "Квартира.csv");
        assert.deepEqual(lines.slice(0, 4), [
          "\ufefftime;utc_offset;Свет",
          "2024-01-01 00:00:00;UTC+05:00;16420",
          "2024-02-01 00:00:00;UTC+05:00;16670,5",
          "2024-03-01 00:00:00;UTC+05:00;16920",
        ]);
      },
    );
  });
}

test("an unclear file is asked about, and the answer holds only for that file", async () => {
  const page = await openUpload("unclear");
  const file = "Date,Used (kWh)\n02/03/2023,1.5\n02/04/2023,0.5";

  await choose(page, file);
  await page.getByText("How are the dates written?").waitFor();
  await photograph(page, "en-owner-question");
  await page.getByLabel("Month first").check();
  await page.locator("#result").getByText("Feb 4, 2023").waitFor();
  await page.getByLabel("Day first").check();
  await page.locator("#result").getByText("Apr 2, 2023").waitFor();

  await page.getByLabel("Name of the value").fill("heating");
  await page.keyboard.press("Tab");
  await page.getByRole("columnheader", { name: "heating" }).waitFor();
  await photograph(page, "en-owner-preview");

  await choose(page, file.replaceAll("2023", "2022"));
  await page.getByText("“02/03/2022” in row 2").waitFor();
  assert.equal(await page.locator("#import").count(), 0);
});

test("a large import shows how far it has come", async () => {
  const page = await openUpload("large");
  const rows = Array.from(
    { length: 60_000 },
    (_, minute) =>
      `${new Date(1.6e12 + minute * 60_000).toISOString()},${minute}`,
  );
  await choose(page, `time,reading\n${rows.join("\n")}`);

  const partWay = page.waitForResponse(
    async (response) =>
      response.url().endsWith("/progress") && (await response.json()).done > 0,
  );
  await page.getByRole("button", { name: "Import the readings" }).click();
  await partWay;

  await page.getByText("The readings are stored").waitFor();
  assert.match(await page.textContent("#result"), /60,000/);
});

test("a failed upload says why, and can be tried again", async () => {
  const page = await openUpload("failing");
  const file = "Date,n\n2023-01-01,1";

  await page.route(
    "**/upload",
    (route) => route.fulfill({ status: 413, body: "Too large" }),
    { times: 1 },
  );
  await choose(page, file);
  await page.getByText("A proxy in front of this server").waitFor();

  await choose(page, `${file}\n`);
  await page.locator("#import").waitFor();
  await page.context().clearCookies();
  await page.click("#import");
  await page.locator("#failure").getByText(/form/).waitFor();
});

test("a stream is live only while readings arrive", async () => {
  const account = await hub.account("live");
  const stream = await hub.stream(account);
  const page = await newPage();
  await page.clock.install();
  await page.goto(`${hub.url}/dashboard/streams/${stream}`);
  await signIn(page, account);
  const waiting = page.getByText("Waiting for new readings");
  await waiting.waitFor();

  await hub.publish(account, stream, 1);
  await page.getByText("Live", { exact: true }).waitFor();

  await page.clock.fastForward(91_000);
  await waiting.waitFor();
});
