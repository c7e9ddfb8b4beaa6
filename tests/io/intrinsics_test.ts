import assert from "node:assert/strict";
import * as bs from "boresight";
import { cameraWithNotes } from "../../lib/io/calibration/intrinsics.ts";
import { infoTopicsFor } from "../../lib/io/init/bag/camera_info.ts";
import { projectPath } from "../../lib/io/project.ts";
import { runProgram, scratch } from "../support/files.ts";

const K = "[500, 0, 318, 0, 502, 243, 0, 0, 1]";
const D = "[-0.2, 0.05, 0.001, -0.002, 0.01]";
const OTHER = "[700, 0, 300, 0, 700, 200, 0, 0, 1]";
const FLAT = "fx: 500\nfy: 502\ncx: 318\ncy: 243\n";
const TERMS = "k1: -0.2\nk2: 0.05\np1: 0.001\np2: -0.002\nk3: 0.01\n";
const CAMERA = {
  model: "pinhole",
  width: 640,
  height: 480,
  fx: 500,
  fy: 502,
  cx: 318,
  cy: 243,
  distortion: JSON.parse(D),
};

async function read(name: string, text: string | Uint8Array, options: bs.CameraFileOptions = {}) {
  using folder = scratch();
  folder.write(name.split("#")[0], text);
  return await cameraWithNotes(folder.at(name), { size: [640, 480], ...options });
}

const SPELLINGS: [string, string][] = [
  ["a.yaml", `mtx: ${K}\ndist: [${D}]`],
  ["a.yaml", `CameraMat: ${K}\nDistCoeff: ${D}\nImageSize: [640, 480]\nReprojectionError: 0.2`],
  [
    "a.yaml",
    `rig:\n  eye:\n    K: ${K}\n    D: ${D}\n    size: [480, 640]\nboard:\n  width: 9\nmin_dist: 30`,
  ],
  ["a.yaml", `%YAML:1.0\n${(FLAT + TERMS).replace(/^(?=.)/gm, "Camera.").replaceAll(" ", "")}`],
  ["a.yaml", FLAT + TERMS],
  ["a.yaml", `mtxL: ${K}\nmtxR: ${OTHER}\ndistR: [0, 0, 0, 0]\ndistL: ${D}`],
  ["a.yaml", `K: ${K}\nD: ${D}\nnewcameramtx: ${OTHER}\nstd_dist: [1, 1, 1, 1, 1]`],
  ["a.yaml", [1, 2].map((seq) => `header:\n  seq: ${seq}\nd: ${D}\nk: ${K}\n---\n`).join("")],
  ["a.yaml", `K: ${K}${"\n \n".repeat(2e5)}D: ${D}`],
  [
    "a.json",
    `{"fx": 500, "fy": 502, "ppx": 318, "ppy": 243, "model": "Brown Conrady", "coeffs": ${D}}`,
  ],
  ["a.json", `{"intrinsic_matrix": [500, 0, 0, 0, 502, 0, 318, 243, 1], "distortion": ${D}}`],
  [
    "a.json",
    `{"cameras": [{"focal_length": [500, 502], "principal_point": {"x": 318, "y": 243}, "d": ${D}}]}`,
  ],
  [
    "a.json",
    '{"K": [[500, 0, 319], [0, 502, 244], [0, 0, 1]], "ImageSize": [480, 640], "RadialDistortion": [-0.2, 0.05, 0.01], "TangentialDistortion": [0.001, -0.002]}',
  ],
  [
    "a.xml",
    `<rig><eye fx="500" fy="502" cx="318" cy="243"><distortion>${
      D.slice(1, -1)
    }</distortion></eye></rig>`,
  ],
  ["a.ini", `[LEFT_CAM]\n${(FLAT + TERMS).replaceAll(": ", "=")}[RIGHT_CAM]\nfx=1\n`],
  ["a.ini", `[camera]\n${(FLAT + TERMS).replaceAll(": ", " = ").replaceAll(".", ",")}`],
  [
    "a.m",
    `% Results\nfc = [ 500 ; 502 ];\ncc = [ 318 ; 243 ];\nkc = ${D};\nkc_error = [ 1 ; 1 ; 1 ; 1 ; 0 ];\nnx = 640;\nny = 480;`,
  ],
  [
    "a.txt",
    "Camera matrix:\n[[500. 0. 318.]\n [0. 502. 243.]\n [0. 0. 1.]]\nDistortion:\n[[-0.2 0.05 0.001 -0.002 0.01]]",
  ],
];

Deno.test("one camera is found under every spelling, in any case, encoding and line ending", async () => {
  for (const [name, text] of SPELLINGS) {
    const utf16 = new Uint8Array(Uint16Array.from(`\ufeff${text}`, (c) => c.charCodeAt(0)).buffer);
    for (
      const form of [
        text,
        text.toUpperCase(),
        text.toLowerCase(),
        text.replaceAll("\n", "\r\n"),
        utf16,
      ]
    ) {
      assert.deepEqual((await read(name, form)).camera, CAMERA, text.slice(0, 200));
    }
  }
});

Deno.test("a saved result is a file of intrinsics", async () => {
  const path = projectPath("tests", "io", "result_v1.json");
  assert.deepEqual(await bs.readCamera(path), (await bs.readResult(path)).camera);
});

Deno.test("the keys that were used are named, and what was left out", async () => {
  const { origin, warnings } = await read(
    "a.yaml",
    `eye:\n  mtx: ${K.replace("0, 318", "1.5, 318")}\n  rms: 0.3`,
  );
  assert.match(origin, /a.yaml: eye.mtx\.$/);
  assert.match(warnings.join("\n"), /no lens distortion.*\n.*skew of 1.5/);
});

Deno.test("a fisheye is one however it is marked", async () => {
  const four = "[0.1, 0.05, -0.03, 0.004]";
  const forms = [
    ["a.yaml", `K: ${K}\nD: ${four}\nis_fisheye: true`],
    ["a.yaml", `fisheye:\n  K: ${K}\n  D: ${four}`],
    ["fisheye.yaml", `K: ${K}\nD: ${four}`],
    ["a.yaml#fisheye", `K: ${K}\nD: ${four}`],
    [
      "a.yaml",
      "model_type: KANNALA_BRANDT\nprojection_parameters: {k2: 0.1, k3: 0.05, k4: -0.03, k5: 0.004, mu: 500, mv: 502, u0: 318, v0: 243}",
    ],
  ];
  for (const [name, text] of forms) {
    assert.deepEqual((await read(name, text)).camera, {
      ...CAMERA,
      model: "fisheye",
      distortion: JSON.parse(four),
    }, text);
  }
});

Deno.test("what is not understood is refused by name", async () => {
  const cases: [string, RegExp][] = [
    [`K: ${K}\nmy_dist: ${D}`, /my_dist looks like a lens term/],
    [`K: ${K}\nlens_warp: ${D}`, /lens_warp looks like a lens term/],
    [`K: ${K}\nverzeichnung: ${D}`, /verzeichnung looks like a lens term/],
    [`K: ${K}\nD: [-0.2, null, 0.001, 0.002, 0.01]`, /D holds something that is not a finite/],
    [FLAT + TERMS.replace("0.05", ""), /k2 holds something/],
    [`K: ${K}\npoly: [0.1, 0.2]`, /poly looks like a lens term/],
    [`${FLAT}${TERMS}s1: 0.01`, /s1 is no term/],
    [`${FLAT}k1: 0.1\nk2: 0.1\nk3: 0.1\nk4: 0.1`, /k1 to k4 and names no model/],
    [`K: ${K}\nD: [0.1, 0.05, -0.03, 0.004]`, /may be a fisheye's/],
    [`K: ${K}\nD: [-0,2, 0,05, 0,001, -0,002]`, /cannot be k1 k2 p1 p2/],
    [`K: ${K}\nD: [-0.2, n/a, 0, 0]`, /D holds something that is not a number/],
    [`K: ${K}\nD: [0.1, 0, 0, 0, 0, 0, 0, 0, 0.1, 0, 0, 0]`, /thin-prism/],
    [`K: ${K}\ndistortion_model: wavy`, /"wavy": that lens model is not known/],
    [`K: ${OTHER}\n${FLAT}`, /K and fx disagree/],
    [`K: ${K}\nK: ${OTHER}`, /given twice/],
    [`K: ${K.replace("0, 318", "40, 318")}`, /skew of 40/],
    ["a: &a [*a, {b: *a}]", /a.yaml/],
    ["- 1\n".repeat(3e5), /too large for a calibration file/],
  ];
  for (const [text, cause] of cases) {
    await assert.rejects(
      read("a.yaml", text),
      (error) => error instanceof bs.InputError && cause.test(error.message),
      text.slice(0, 99),
    );
  }
});

Deno.test("the images' name picks their camera", async () => {
  const fx = async (name: string, text: string, images: string) =>
    (await read(name, text, { images })).camera.fx;
  const chain = `cam0: {K: ${K}, rostopic: /a/image}\ncam1: {K: ${OTHER}, rostopic: /b/image}`;
  const ros = `K: ${K}\nD: ${D}\nP: [450, 0, 310, 0, 0, 450, 230, 0, 0, 0, 1, 0]`;
  const kitti = [0, 1, 2, 3].map((k) => `P${k}: ${600 + k} 0 318 0 0 502 243 0 0 0 1 0`).join("\n");
  assert.deepEqual([
    await fx("a.yaml", chain, "cam1/0.png"),
    await fx("a.yaml", chain, "cam1.png"),
    await fx("a.yaml", chain, "/b/image/compressed"),
    await fx("a.yaml#cam0", chain, "cam1/0.png"),
    await fx("a.yaml", `M1: ${K}\nM2: ${OTHER}`, "right/0.png"),
    await fx("a.yaml#M2", `M1: ${K}\nM2: ${OTHER}`, "0.png"),
    await fx("a.yaml", ros, "image_rect/0.png"),
    await fx("a.yaml#raw", ros, "image_rect/0.png"),
    await fx("a.yaml", ros, "unrectified/0.png"),
    await fx("a.txt", kitti, "image_03/data/0.png"),
    await fx("a.txt", kitti, "image_3.png"),
  ], [700, 500, 700, 500, 700, 700, 450, 500, 500, 603, 602]);
  await assert.rejects(fx("a.yaml", chain, "cam2/0.png"), /is of another camera/);
  await assert.rejects(fx("a.yaml", `K: ${K}\nD: ${D}`, "rectified/0.png"), /no projection matrix/);
});

Deno.test("an image topic takes only the CameraInfo of its own namespace", () => {
  const infos = ["/a/camera_info", "/a/depth/camera_info", "/right/camera_info"];
  const topics = [
    "/a/image_raw/compressed",
    "/a/rect/image",
    "/a/depth/image",
    "/a/left/image",
    "/left/image",
    "/ab/image",
  ];
  assert.deepEqual(topics.map((topic) => `${infoTopicsFor(topic, infos)}`), [
    infos[0],
    infos[0],
    infos[1],
    "",
    "",
    "",
  ]);
});

Deno.test({
  name: "a named pipe is refused, not waited for",
  ignore: Deno.build.os === "windows",
  async fn() {
    using folder = scratch();
    const pipe = folder.at("a.yaml");
    await runProgram("mkfifo", [pipe]);
    for (const open of [bs.readCamera, bs.readCloud, bs.openBag, bs.initRecording]) {
      await assert.rejects(open(pipe), /is a pipe/);
    }
  },
});
