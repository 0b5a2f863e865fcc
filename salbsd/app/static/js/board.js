/**
 * @file Looking things up in what the server has sent.
 *
 * Throughout the page, a `board` is one balance as `board_view` in views.py gives it, and a `line` is what `line_view`
 * gives. A `task` and a `station` are numbers from 0. A lane is a leg of a U-line, a side of a two-sided line, or all
 * of a straight line's station. A `slot` is a {station, lane, position}.
 */

/** The slot of a task, or null if it has no station. */
export function slotOf(board, task) {
  for (const [station, { lanes }] of board.stations.entries()) {
    const lane = lanes.findIndex((tasks) => tasks.includes(task));
    if (lane >= 0) return { station, lane, position: lanes[lane].indexOf(task) };
  }
  return null;
}

/** Whether two slots are the same. Either may be null. */
export function isSameSlot(first, second) {
  return ["station", "lane", "position"].every((key) => first?.[key] === second?.[key]);
}

/** The blocks of one of a board's stations, with their members named as in `Block` in views.py. */
export function blocksOf({ blocks }) {
  return blocks.map(([kind, lane, start, height, task, following, time]) => (
    { kind, lane, start, height, task, following, time }
  ));
}

/** The broken rules, by the task or the station at which they are shown. */
export function faultsOf(board) {
  const byTask = new Map();
  const byStation = new Map();
  const add = (map, key, fault) => map.set(key, [...(map.get(key) ?? []), fault]);
  for (const { text, kind, brief, tasks, stations } of board.faults) {
    for (const [task, briefForTask] of tasks) add(byTask, task, { text, brief: briefForTask });
    for (const station of stations) add(byStation, station, { text, kind, brief });
  }
  return { byTask, byStation };
}

/** A map from each task of a list of moves, [task, from, to], to the name of the station that it came from. */
export function originsOf(moves) {
  return new Map(moves.map(([task, from]) => [task, from]));
}

/** What the plant calls a station, which may be the one after the last. */
export function stationName(board, station) {
  return board.stations[station]?.name ?? board.next_name;
}

/** The full name and the description of one of `line.tasks`. */
export function titleOf({ name, text }) {
  return text ? `${name} · ${text}` : name;
}

/** As `titleOf`, with the shortened name for where there is little room. */
export function captionOf({ label, text }) {
  return titleOf({ name: label, text });
}
