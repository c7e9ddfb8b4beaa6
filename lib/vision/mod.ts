/** Images, chessboards, line segments and board poses. */
export {
  type BoardPose,
  type CameraFromBoard,
  type CornerMatches,
  cornerMatches,
  estimateBoardPose,
} from "./board_pose.ts";
export { type Chessboard, type ChessboardOptions, findChessboards } from "./chessboard.ts";
export { type Image, type Region, sample as sampleImage, toGray } from "./image.ts";
export { findSegments, type Segment, type SegmentOptions } from "./segments.ts";
export {
  calibrateCamera,
  type Intrinsics,
  type IntrinsicsOptions,
  type LensEstimate,
} from "./intrinsics.ts";
export { zhangClosedForm } from "./zhang.ts";
export { findMarkers, type Marker } from "./markers/detect.ts";
export { loadMarkerDetector } from "./markers/opencv.ts";
