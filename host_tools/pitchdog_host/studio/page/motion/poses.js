// Where the keyframes put the joints, taken in the order of the file.

/** The pose at the end of each keyframe. A joint that is left alone keeps its angle, at first the stance's. */
export function posesOf(keyframes, stance) {
  let pose = stance;
  return keyframes.map((keyframe) => (pose = pose.map((held, joint) => keyframe.angles_deg[joint] ?? held)));
}

export function poseAt(keyframes, stance, timeMs) {
  const poses = [stance, ...posesOf(keyframes, stance)];
  for (const [index, { duration_ms, interpolate }] of keyframes.entries()) {
    const share = interpolate ? timeMs / duration_ms : 1;
    if (timeMs <= duration_ms) return poses[index].map((from, joint) => from + share * (poses[index + 1][joint] - from));
    timeMs -= duration_ms;
  }
  return poses.at(-1);
}
