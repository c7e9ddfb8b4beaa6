import assert from "node:assert/strict";
import * as bs from "boresight";
import { decodeCloud } from "../../lib/io/clouds/cloud.ts";
import { decodeScan } from "../../lib/io/clouds/scan.ts";
import { assertNear } from "../support/assert.ts";
import { scratch } from "../support/files.ts";

const encode = (text: string) => new TextEncoder().encode(text);
const utf16 = (text: string) =>
  new Uint8Array(Uint16Array.from(`\ufeff${text}`, (c) => c.charCodeAt(0)).buffer);

Deno.test("a table gives the same cloud however it was saved", async () => {
  const clean = "x,y,z,intensity\n1.5,2,-3,7\n4,5.25,6,8\n";
  const forms = [
    `\ufeff${clean}`,
    utf16(clean),
    clean.replaceAll("\n", "\r\n"),
    clean.replaceAll(",", ";").replaceAll(".", ","),
    clean.replaceAll(",", "\t"),
    `Scan of room 2\n\n${clean.replace("\n4", "\n\n4")}`,
    " Intensity , Z , Y , X \n7, -3, 2, 1.5\n8, 6, 5.25, 4\n",
    "X (mm),Y [mm],z_mm,intensity\n1500,2000,-3000,7\n4000,5250,6000,8",
    '"x","y","z","intensity"\n"1,5","2","-3","7"\n"4","5,25","6","8"\n',
    "1.5 2 -3 7\n4 5.25 6 8",
    "x,y,z,intensity\nmm,mm,[mm],-\n1500,2000,-3000,7\n4000,5250,6000,8",
  ];
  for (const form of forms) {
    const { positions, intensity } = await decodeCloud(
      typeof form === "string" ? encode(form) : form,
      "a.csv",
    );
    assertNear([positions, intensity!], [1.5, 2, -3, 4, 5.25, 6, 7, 8], 1e-12, `${form}`);
  }
});

Deno.test("a scan's units are honoured, and asked for where they are not named", async () => {
  const read = (text: string) => decodeScan(encode(text), "a.csv");
  const { angles, ranges } = await read("Range (mm);Angle (deg)\n2000;90\n0;45\n1500;-90\n");
  assertNear([angles, ranges], [-Math.PI / 2, Math.PI / 2, 1.5, 2], 1e-12);
  await assert.rejects(
    read("angle,range\n-90,1\n90,2\n"),
    /a.csv: .*name the column "angle \(deg\)"/,
  );
  await assert.rejects(read("angle,range\n0,1000\n1,2000\n"), /name the column "range \(mm\)"/);
});

Deno.test("a damaged first row is neither a header nor a comment", async () => {
  for (const cell of ["#DIV/0!", "n/a"]) {
    await assert.rejects(
      decodeCloud(encode(`z,y,x\n${cell},2,3\n4,5,6\n`), "a.csv"),
      /line 2, column 1: .* is not a number/,
    );
  }
});

Deno.test("a mistyped key of recording.json is named", async () => {
  using folder = scratch();
  folder.write(
    "recording.json",
    '{"version": 1, "method": "board", "target": {"squaresize": 0.1}, "frames": [{"image": "a", "cloud": "b"}]}',
  );
  await assert.rejects(bs.openRecording(folder.path), /recording.json: target: .*squaresize/);
});

Deno.test("a header that claims more than its file holds is refused", async () => {
  const pcd = (points: number, data: string) =>
    `FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nPOINTS ${points}\nDATA ${data}\n1 2 3\n`;
  for (const data of ["ascii", "binary", "binary_compressed"]) {
    await assert.rejects(decodeCloud(encode(pcd(4e7, data)), "a.pcd"), /a.pcd: is truncated/);
  }
  await assert.rejects(decodeCloud(encode(pcd(1e12, "binary")), "a.pcd"), /the limit is 50000000/);
  await assert.rejects(
    decodeCloud(
      encode("ply\nformat ascii 1.0\nelement vertex 900000000\nproperty float x\nend_header\n1"),
      "a.ply",
    ),
    /is truncated/,
  );
});
