/** Which method some frames are for, and what their target is. Only what cannot be seen is asked. */
import { InputError } from "../../errors.ts";
import { extent, indices, median, minBy, thin } from "../../estimation/statistics.ts";
import { distance2 } from "../../geometry/vector.ts";
import { isPlanar } from "../../lidar/scan.ts";
import type { Method } from "../../methods/method.ts";
import { methods, methodsNamed } from "../../methods/registry.ts";
import {
  loadFrame,
  type MethodName,
  type Recording,
  type Target,
} from "../../recording/recording.ts";
import { INNER_CORNERS } from "../../targets/chessboard/keys.ts";
import { squareSizeOf } from "../../targets/chessboard/sighting.ts";
import { type Chessboard, findChessboards } from "../../vision/chessboard.ts";
import { METRES } from "../clouds/cloud_fields.ts";
import { quote } from "../text/text.ts";
import type { InitOptions } from "./options.ts";

const LOOKED_AT = 5;

/** The largest chessboard, and those like it that are right beside it. A workshop may have others standing about. */
function adjoining(boards: readonly Chessboard[]): Chessboard[] {
  const squareOf = ({ corners }: Chessboard): number =>
    median(corners.slice(1).map((corner, k) => distance2(corner, corners[k])));
  const [first] = boards;
  return boards.filter((board) => {
    const [small, large] = extent([first, board].map(squareOf));
    const gap = Math.min(
      ...board.corners.map((a) => Math.min(...first.corners.map((b) => distance2(a, b)))),
    );
    return large < 2.5 * small && gap < 8 * large &&
      board.corners.length > first.corners.length / 4;
  });
}

async function look(recording: Recording): Promise<{ boards: Chessboard[][]; is2d: boolean }> {
  const boards: Chessboard[][] = [];
  let is2d = false;
  let failure: unknown;
  for (const index of thin(indices(recording.frames.length), LOOKED_AT)) {
    try {
      const { image, cloud } = await loadFrame(recording, index);
      boards.push(findChessboards(image, { minCorners: 12 }));
      is2d = isPlanar(cloud);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      failure = error;
    }
  }
  if (boards.length === 0) throw failure;
  // A chessboard that stays put while another moves is part of the room.
  const staysPut = (board: Chessboard, own: readonly Chessboard[]): boolean =>
    boards.some((others) =>
      others !== own &&
      others.some((other) =>
        other.corners.some((corner) =>
          distance2(corner, board.corners[board.corners.length >> 1]) < 0.7
        )
      )
    );
  const moving = boards.map((own) => own.filter((board) => !staysPut(board, own)));
  return {
    boards: moving.filter(({ length }) => length > 0).length > boards.length / 2 ? moving : boards,
    is2d,
  };
}

function askLength(
  source: string,
  { what, flag, ask }: { what: string; flag: string; ask?: InitOptions["ask"] },
): number {
  const answer = ask?.(`What is ${what}? (such as 0.09 or 90 mm)`) ?? "";
  const [, number = "", unit] = /^\s*([\d.,]+)\s*(m|cm|mm)?\s*$/i.exec(answer) ?? [];
  const length = Number(number.replace(",", ".")) * METRES[unit?.toLowerCase() ?? "m"];
  if (length > 0) return +length.toPrecision(10);
  throw new InputError(
    source,
    `${what} cannot be seen in the files${
      answer ? `, and ${quote(answer)} is no length` : ""
    }; measure it, and give it in metres with ${flag}`,
  );
}

/** Of the methods for this kind of LiDAR, the one whose target explains most of the chessboards seen. */
function likeliestMethod({ is2d, count }: { is2d: boolean; count: number }): MethodName {
  const suited = methods.all().filter(({ lidar }) => lidar === (is2d ? "2D" : "3D"));
  const unexplained = ({ target }: Method): number => {
    const left = count - (target?.chessboards ?? 0);
    return left < 0 ? Infinity : left;
  };
  return minBy(suited, unexplained)!.name;
}

export async function describeTarget(
  recording: Recording,
  options: InitOptions,
): Promise<{ method: MethodName; target: Target; notes: string[] }> {
  const { boards, is2d } = await look(recording);
  const { name } = recording;
  const { ask } = options;
  const count = Math.min(3, Math.ceil(median(boards.map((own) => adjoining(own).length))));
  const { method = likeliestMethod({ is2d, count }) } = options;
  const { keys = [], chessboards = 0 } = methodsNamed(method)[0].target ?? {};
  const target = { ...options.target };
  const notes = options.method ? [] : [
    `The method is ${method}: the LiDAR is ${is2d ? "2D" : "3D"}, and the images show ${
      ["no chessboard", "a chessboard", "two chessboards", "three chessboards"][count]
    }.`,
  ];
  if (chessboards === 0) {
    if (!recording.camera) {
      throw new InputError(
        name,
        `the ${method} method needs intrinsics, and none were found; give their file with --camera, or another --method`,
      );
    }
    return { method, target, notes };
  }
  // The size that is seen whole most often; or else the largest.
  const all = boards.flat();
  const sightings = ({ size }: Chessboard): number =>
    all.filter((other) =>
      `${other.size}` === `${size}` && other.corners.length === size[0] * size[1]
    ).length;
  const largest = minBy(all, (board) => -board.corners.length * (0.1 + sightings(board)));
  if (keys.includes(INNER_CORNERS) && !target.innerCorners && largest) {
    target.innerCorners = largest.size;
    notes.push(`The chessboard has ${largest.size.join("×")} inner corners.`);
  }
  for (const { name: key, flag, question: what } of keys) {
    if (!what || target[key as keyof Target] !== undefined) continue;
    Object.assign(target, {
      [key]: askLength(name, { what, flag: `--${flag.split(" ")[0]}`, ask }),
    });
  }
  squareSizeOf({ ...recording, method, target });
  if (!recording.camera) {
    notes.push("No intrinsics were found, so they will be estimated from the chessboards.");
  }
  return { method, target, notes };
}
