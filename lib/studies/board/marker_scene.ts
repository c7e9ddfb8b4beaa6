/** Boards with markers and holes, for the simulator. */
import { distance2, type Vec2 } from "../../geometry/vector.ts";
import type { Hole, Target } from "../../recording/recording.ts";
import { BLACK, WHITE } from "../../simulation/props.ts";
import type { Simulation } from "../../simulation/rig.ts";
import type { Paint } from "../../simulation/scene.ts";
import { gridPlaces, printsOf } from "../../targets/markers/layouts.ts";
import { completed } from "../../targets/markers/mod.ts";
import { isPrintedAt, type Print } from "../../targets/print.ts";
import { loadMarkerDetector } from "../../vision/markers/opencv.ts";
import { type BoardSceneOptions, simulateBoardRecording, SIMULATED_BOARD } from "./scene.ts";

/** A board's white face with its print. Both sensors see through its holes. */
function printPaint(print: Print, [right, down]: Vec2 = [0, 0]): Paint {
  return (x, y) => {
    const point: Vec2 = [x - right, y - down];
    if (print.holes.some(({ centre, radius }) => distance2(point, centre) < radius)) {
      return undefined;
    }
    return isPrintedAt(print, point) ? BLACK : WHITE;
  };
}

/** Four holes between the usual single markers, as on the boards of velo2cam and FAST-Calib. */
export const FOUR_HOLES: readonly Hole[] = gridPlaces([2, 2], 0.34).map((centre) => ({
  centre,
  radius: 0.11,
}));

/** Like `simulateBoardRecording`, for a target with a `pattern`. What it leaves out is as on the printed sheet. */
export async function simulateMarkerRecording(
  given: Target,
  options: Omit<BoardSceneOptions, "target" | "paint"> = {},
): Promise<Simulation> {
  await loadMarkerDetector();
  const { boardSize, ...target } = completed(given);
  const paint = printPaint(printsOf(target)[0], target.patternOffset);
  const { recording, truth } = simulateBoardRecording({
    ...options,
    target: { ...SIMULATED_BOARD, boardSize },
    paint,
  });
  return { recording: { ...recording, target: { ...target, ...given } }, truth };
}
