// Looking things up in what the server has sent.

// The station, the lane and the position of a task; or null.
export function placeOf(board, task) {
  for (const [station, { lanes }] of board.stations.entries()) {
    const lane = lanes.findIndex((tasks) => tasks.includes(task));
    if (lane >= 0) return { station, lane, position: lanes[lane].indexOf(task) };
  }
  return null;
}

// The broken rules by the task or the station at which they are shown.
export function faultsOf(board) {
  const [byTask, byStation] = [new Map(), new Map()];
  const add = (map, key, fault) => map.set(key, [...(map.get(key) ?? []), fault]);
  for (const { text, kind, brief, tasks, stations } of board.faults) {
    for (const [task, own] of tasks) add(byTask, task, { text, brief: own });
    for (const station of stations) add(byStation, station, { text, kind, brief });
  }
  return { byTask, byStation };
}

export const nameOf = (board, station) => board.stations[station]?.name ?? board.next_name;

export const titleOf = ({ name, text }) => (text ? `${name} · ${text}` : name);

// Where there is little room.
export const captionOf = ({ label, text }) => titleOf({ name: label, text });
