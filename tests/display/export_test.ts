import assert from "node:assert/strict";
import * as bs from "boresight";
import { XMLValidator } from "fast-xml-parser";
import sharp from "sharp";
import { splitCsv } from "../../lib/io/text/csv.ts";
import { scratch } from "../support/files.ts";
import { blank } from "../support/recordings.ts";

const AXES = { title: "<a>", x: "x & more", y: "y" };

Deno.test("users' text stays text in CSV and LaTeX", () => {
  const card = bs.table("50% of σ", [{
    "a_b": "=1+1",
    'c,"d"': -2.5,
    e: "-3 ± 1",
    f: "\\input{x}",
  }]);
  assert.deepEqual(splitCsv(bs.figureCsv(card), ",", "").slice(0, 2), [
    ["a_b", 'c,"d"', "e", "f"],
    ["'=1+1", "-2.5", "-3 ± 1", "\\input{x}"],
  ]);
  const latex = bs.tableLatex(card);
  for (
    const part of ["{50\\% of $\\sigma$}", "a\\_b", "-3 $\\pm$ 1", "\\textbackslash{}input\\{x\\}"]
  ) {
    assert.ok(latex.includes(part), part);
  }
});

Deno.test("a plot's CSV holds its numbers unrounded", () => {
  const series = { name: "s", style: "line", x: [1, 2], y: [1 / 3, NaN], error: [0.5, 0] } as const;
  assert.equal(
    bs.figureCsv(bs.plot([series], AXES)),
    `series,x & more,y,error\ns,1,${1 / 3},0.5\ns,2,,0\n`,
  );
});

Deno.test("every style of plot gives a valid SVG that shows its data", async () => {
  const styles = [
    "line",
    "curve",
    "dashed",
    "points",
    "marks",
    "bars",
    "histogram",
    "box",
  ] as const;
  const plots = [
    ...styles.flatMap((style) =>
      [false, true].map((log) =>
        bs.plot([{ name: "<", style, x: [1, 1, 2, 3], y: [1, 2, 30, Infinity], color: "red" }], {
          ...AXES,
          y: { label: "y", log },
        })
      )
    ),
    bs.landscape((x, y) => x * y, { ...AXES, name: "z", xRange: [0, 1], yRange: [0, 1] }),
  ];
  for (const plot of plots) {
    const svg = bs.plotSvg(plot, { width: 300, height: 200 });
    assert.equal(XMLValidator.validate(svg), true);
    assert.doesNotMatch(svg, /NaN|Infinity|undefined/);
    const rgb = await sharp(new TextEncoder().encode(svg)).flatten({ background: "#fff" }).raw()
      .toBuffer();
    assert.equal(rgb.length, 3 * 300 * 200);
    assert.ok(
      rgb.some((value, i) => i % 3 === 0 && Math.abs(value - rgb[i + 1]) > 60),
      plot.series[0].style,
    );
  }
  assert.equal(XMLValidator.validate(bs.plotSvg(bs.plot([], AXES))), true);
});

Deno.test("images and 3D views are saved at the chosen size, and nothing is replaced unasked", async () => {
  using folder = scratch();
  const layer = bs.pointsLayer(bs.cloudFromPoints([[3, 0, 0], [3, 1, 0]]), {
    name: "a",
    color: "red",
    size: 6,
  });
  const cloud = { ...bs.cloudView([layer], { title: "" }), eye: [0, 0, 0], focus: [3, 0, 0] };
  const marks = [{
    name: "m",
    style: "points",
    pixels: [[9.5, 4.5]],
    color: "red",
    size: 8,
  }] as const;
  const both = bs.group(
    cloud as bs.CloudView,
    bs.imageView(blank({ width: 20, height: 10 }), { title: "", marks }),
  );
  const paths = await bs.saveFigure(both, folder.at("v.png"), { width: 400, height: 200 });
  assert.deepEqual(paths, [folder.at("v-1.png"), folder.at("v-2.png")]);
  const [view, photo] = await Promise.all(paths.map((path) => bs.readImage(path)));
  const isRed = ({ data, channels }: bs.Image, u: number) =>
    data[channels * (100 * 400 + u)] > 250 && data[channels * (100 * 400 + u) + 1] < 5;
  assert.deepEqual([view.width, view.height, photo.width, photo.height], [400, 200, 400, 200]);
  // The LiDAR's y is to the left: 1 m at 3 m is 80 px.
  assert.deepEqual([isRed(view, 200), isRed(view, 120), isRed(view, 280), isRed(photo, 200)], [
    true,
    true,
    false,
    true,
  ]);
  await assert.rejects(bs.saveFigure(both, folder.at("v.png")), /already exists/);
  await assert.rejects(bs.saveFigure(both, folder.at("v.svg")), /saved as .png/);
  await assert.rejects(bs.saveFigure(both, folder.at("w.png"), { width: -1 }), /width: expected/);
});
