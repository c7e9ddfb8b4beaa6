/// <reference lib="dom" />
import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import * as bs from "boresight";
import sharp from "sharp";
import { figureHtml } from "../../lib/display/html.ts";
import { pageScript } from "../../lib/display/page_script.ts";
import { assertBelow } from "../support/assert.ts";
import { browserTest, openPage, savedBy } from "../support/chromium.ts";
import { scratch } from "../support/files.ts";
import { openExample } from "../support/recordings.ts";

browserTest("pairs are clicked and solved in the page, and buttons save figures", async () => {
  const { recording, reference } = await openExample("board");
  const { cloud } = await bs.loadFrame(recording, 0);
  const seen = bs.pointsOf(cloud).flatMap((point) => {
    const pixel = bs.projectVisible(recording.camera!, bs.transformPoint(reference, point));
    return pixel ? [{ point, pixel }] : [];
  });
  const pointPairs = new bs.Random(1).sample(14, seen.length).map((k) => seen[k]);
  const plot = bs.plot([{ name: "a", style: "line", x: [1, 2], y: [3, 4] }], {
    title: "t",
    x: "x",
    y: "y",
  });
  const table = bs.table("Costs", [{ "50%": 1 }]);
  const figures = [await bs.pairPicker({ ...recording, pointPairs }), plot, table];
  using folder = scratch();
  const html = (await Promise.all(figures.map(figureHtml))).join("");
  const file = folder.write(
    "a.html",
    `<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">${html}<script>${await pageScript()}</script>`,
  );
  await using browser = await openPage();
  const { page } = browser;
  await page.goto(pathToFileURL(file).href);

  const picker = page.locator(".bs-pairs[data-state=ready]");
  await picker.getByText("14 of 14 frames").waitFor();
  const scan = picker.getByLabel("Click a corner in the cloud");
  const image = picker.getByLabel("Click the same corner in the image");
  await scan.click();
  await picker.getByText(/^x, y, z: /).waitFor();
  const { width, height } = (await image.boundingBox())!;
  await image.click({ position: { x: 0.1 * width, y: 0.2 * height } });
  await picker.getByText("14 of 15 frames").waitFor();
  const pairs = await bs.readPointPairs(
    folder.write("pairs.csv", await savedBy(picker.getByText("Save pairs.csv"))),
  );
  assert.deepEqual(pairs.slice(0, 14), pointPairs);
  assertBelow(Math.abs(pairs[14].pixel[0] - 0.1 * recording.camera!.width), 3);
  assertBelow(Math.abs(pairs[14].pixel[1] - 0.2 * recording.camera!.height), 3);
  await picker.locator("tr[data-fate=failed]").getByText("Remove").click();
  await picker.getByText("14 of 14 frames").waitFor();

  for (const k of [0, 1]) {
    await picker.getByLabel("width of the PNG").nth(k).fill("900");
    const png = sharp(await savedBy(picker.getByRole("button", { name: "PNG" }).nth(k)));
    assert.equal((await png.metadata()).width, 900);
    assert.ok((await png.stats()).channels[1].stdev > 5);
  }
  const textOf = async (name: string) =>
    new TextDecoder().decode(await savedBy(page.getByRole("button", { name }).last()));
  assert.equal(await textOf("SVG"), bs.plotSvg(plot));
  assert.equal(await textOf("CSV"), bs.figureCsv(table));
  assert.equal(await textOf("LaTeX"), bs.tableLatex(table));
  assert.deepEqual([browser.errors, browser.outside], [[], []]);
});
