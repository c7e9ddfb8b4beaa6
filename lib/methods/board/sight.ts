/** The camera's half of extraction: the boards in every image, with their outlines. */
import { median, thin } from "../../estimation/statistics.ts";
import { distance2, type Vec2 } from "../../geometry/vector.ts";
import { forEachFrame, offload, partOf } from "../../recording/each_frame.ts";
import { readAhead } from "../../recording/read_ahead.ts";
import { graySource } from "../../recording/passing.ts";
import {
  chosenFrames,
  type FrameFailure,
  type FrameOptions,
  type Recording,
} from "../../recording/recording.ts";
import { releaseIfHandedOver } from "../../release.ts";
import {
  type BoardSighting,
  type BoardTarget,
  type CameraBoard,
  findBoard,
  findEqualBoards,
  outlineBoards,
  outlineSize,
  sightBoardsIn,
  type SightingOptions,
} from "../../targets/chessboard/camera_board.ts";
import { SIDES } from "../../targets/chessboard/layout.ts";
import { MAX_VIEWS, type Side } from "../../targets/chessboard/outline.ts";
import {
  lastCorner,
  type SideCandidate,
  widestMargin,
} from "../../targets/chessboard/outline_evidence.ts";
import {
  type Lens,
  type LensOptions,
  sightChessboards,
  squareSizeOf,
} from "../../targets/chessboard/sighting.ts";
import { findMarkerBoard } from "../../targets/markers/corners.ts";
import { unitOf } from "../../targets/markers/layouts.ts";
import { type Image, imagePyramid } from "../../vision/image.ts";
import { doubtIntrinsics } from "../../vision/intrinsics.ts";
import { checkDictionary, printsIn } from "./marker_keys.ts";

/** With fewer images than this, the intrinsics need every board that each of them shows. */
const FEW_IMAGES = 6;
/** A board whose size is stated needs only so many images to show which way round that is meant. */
const FIRST_VIEWS_OF_KNOWN = 3;

export interface BoardSetting extends Lens {
  readonly target: BoardTarget;
}

/** The equal boards of one image, and a small copy of it. */
export interface BoardView {
  readonly boards: readonly CameraBoard[];
  /** The same before their outline was settled. */
  readonly sightings: readonly BoardSighting[];
  readonly thumbnail: Image;
}

export interface BoardViews {
  readonly views: ReadonlyMap<number, BoardView>;
  readonly failures: readonly FrameFailure[];
}

async function targetOf(recording: Recording): Promise<BoardTarget> {
  const { innerCorners, boardSize, patternOffset } = recording.target;
  const prints = await printsIn(recording);
  if (prints) return { squareSize: unitOf(prints[0]), boardSize, patternOffset, prints };

  return {
    squareSize: squareSizeOf(recording),
    innerCorners,
    boardSize,
    ...patternOffset && { patternOffset },
  };
}

/** How far out the rim can be, once some images agree on all its sides: half a square beyond the farthest. */
function agreedMargin(
  sightings: readonly BoardSighting[],
  target: BoardTarget,
): number | undefined {
  const margins = outlineBoards(sightings, target).map(({ sides, pattern }) =>
    Math.max(
      ...sides.map(({ offset, source }, side) =>
        source === "guess" ? Infinity : offset - lastCorner(pattern, side)
      ),
    )
  );
  const margin = median(margins) + target.squareSize / 2;
  return Number.isFinite(margin) ? margin : undefined;
}

/**
 * Finds the boards of some images. A few, spread over the recording, show how large the board is
 * and whether there are several; in the rest only that is looked for.
 */
async function viewBoards(
  recording: Recording,
  { camera, target, chosen, isWide }: Pick<BoardSetting, "camera" | "target"> & {
    chosen: readonly number[];
    /** Seek the rim as far out as that of a whiteboard. */
    isWide?: boolean;
  },
  options: FrameOptions,
): Promise<BoardViews> {
  const found = new Map<number, ReturnType<typeof sightBoardsIn>>();
  const failures = new Map<number, FrameFailure>();
  const sightings = (): BoardSighting[] =>
    chosen.flatMap((index) => found.get(index)?.sightings ?? []);
  const sight = async (
    frames: readonly number[],
    how: (index: number) => Omit<SightingOptions, "target">,
  ): Promise<void> => {
    const outcome = await forEachFrame(frames, {
      task: "Finding the board in images",
      source,
      readsAhead: false,
      async extract(image, index): Promise<ReturnType<typeof sightBoardsIn>> {
        try {
          // A worker would have to load the marker detector anew.
          return await offload(target.prints ? {} : options, sightBoardsIn, image, camera, {
            target,
            ...how(index),
          });
        } finally {
          releaseIfHandedOver(image.data);
        }
      },
    }, partOf(options, { before: frames === rest ? first.length : 0, total: chosen.length }));
    for (const [index, own] of outcome.found) found.set(index, own);
    for (const failure of outcome.failures) failures.set(failure.index, failure);
  };
  const first = thin(chosen, target.boardSize ? FIRST_VIEWS_OF_KNOWN : MAX_VIEWS);
  const rest = chosen.filter((index) => !first.includes(index));
  const source = readAhead(
    [...first, ...rest],
    (index) => graySource(recording.frames[index].image, camera),
  );
  const widest = isWide ? "widest" : undefined;
  await sight(first, (index) => ({ several: index === first[0], margin: widest }));
  const several = sightings().length > found.size;
  if (several && target.innerCorners) {
    await sight(first.slice(1), () => ({ several, margin: widest }));
  }
  if (rest.length > 0) {
    const margin = agreedMargin(sightings(), target) ?? widest;
    await sight(rest, () => ({ several, margin }));
  }
  return {
    views: outlined(
      chosen.flatMap((index) => found.has(index) ? [[index, found.get(index)!]] : []),
      target,
    ),
    failures: chosen.flatMap((index) => found.has(index) ? [] : failures.get(index) ?? []),
  };
}

function outlined(
  found: readonly [number, Omit<BoardView, "boards">][],
  target: BoardTarget,
): Map<number, BoardView> {
  const boards = outlineBoards(found.flatMap(([, { sightings }]) => sightings), target);
  return new Map(
    found.map((
      [index, own],
    ) => [index, { ...own, boards: boards.splice(0, own.sightings.length) }]),
  );
}

/**
 * Larger outlines that the images allow, in case the pattern lies on a whiteboard or a plate. A
 * stand's bars move with the board just as its rim does, so only the clouds can choose among them.
 */
export async function widerOutlines(
  recording: Recording,
  { camera, target, views }: BoardSetting & Pick<BoardViews, "views">,
  options: FrameOptions,
): Promise<BoardViews["views"][]> {
  if (target.boardSize) return [];
  const wide = await viewBoards(recording, {
    camera,
    target,
    chosen: [...views.keys()],
    isWide: true,
  }, options);
  type Lines = readonly SideCandidate[];
  const choosing = (
    lines: (near: { side: Side; lines: Lines; reach: number }, far: Lines) => Lines,
  ): Map<number, BoardView> =>
    outlined(
      [...views].map(([index, view]) => {
        const sightings = view.sightings.map(({ evidence, ...seen }, k) => {
          const far = wide.views.get(index)?.sightings[k]?.evidence ?? evidence;
          const candidates = SIDES.map((side) =>
            lines({
              side: view.boards[k].sides[side],
              lines: evidence.candidates[side],
              reach: lastCorner(evidence.pattern, side) + widestMargin(evidence.pattern) / 2,
            }, far.candidates[side])
          );
          return { ...seen, evidence: { ...evidence, candidates } };
        });
        return [index, { ...view, sightings }];
      }),
      target,
    );
  const all = [
    views,
    // The sides that were found stay, or else give way to others that suit the longer outline.
    choosing(({ side, lines }, far) =>
      side.source === "guess" ? far : lines.filter(({ offset }) => offset <= side.offset)
    ),
    choosing(({ side, lines }, far) => side.source === "guess" ? far : lines),
    choosing(({ reach }, far) => far.filter(({ offset }) => offset < reach)),
    choosing((_, far) => far),
  ];
  const sizes = all.map((one): Vec2 => {
    const [width, height] = [0, 1].map((axis) =>
      median([...one.values()].map(({ boards }) => outlineSize(boards[0])[axis]))
    );
    return [width, height];
  });
  return all.filter((_, k) =>
    k > 0 && sizes.slice(0, k).every((size) => distance2(size, sizes[k]) > target.squareSize / 2)
  );
}

/** Finds the boards in every image and settles their outline, after calibrating the camera if need be. */
export async function sightBoards(
  recording: Recording,
  options: FrameOptions & LensOptions,
): Promise<BoardSetting & BoardViews> {
  const chosen = chosenFrames(recording, options);
  const target = await targetOf(recording);
  if (target.prints) await checkDictionary(recording, { prints: target.prints, chosen });
  const { camera, terms, given }: Lens = recording.camera && !options.refineIntrinsics
    ? { camera: recording.camera, terms: [] }
    : await sightChessboards(chosen, {
      camera: recording.camera,
      squareSize: target.squareSize,
      source: (index) => recording.frames[index].image,
      find: (image) =>
        target.prints
          ? [findMarkerBoard(imagePyramid(image), target.prints).corners]
          : chosen.length < FEW_IMAGES
          ? findEqualBoards(imagePyramid(image), target.innerCorners)
          : [findBoard(imagePyramid(image), target.innerCorners)],
    }, options);
  const { views, failures } = await viewBoards(recording, { camera, target, chosen }, options);
  const boards = [...views.values()].flatMap((view) => view.boards);
  const doubt = terms.length > 0 ? undefined : doubtIntrinsics(camera, boards);
  return { camera, terms, given, doubt, target, views, failures };
}
