// The goal, and the three things that can be asked of the solver.

import { button, field, h, refill, select } from "./dom.js";
import { showSettings } from "./settings.js";

const SECONDS = [[3, "3 s"], [10, "10 s"], [60, "1 min"], [600, "10 min"], ["", "No limit"]];
const ACTIONS = {
  solve: ["Solve", "play", "Find the best balance. Pinned tasks stay."],
  improve: ["Improve", "improve", "Find the best balance around the pins, with as few moves as it can."],
  mend: ["Mend", "mend", "Make this balance keep every rule, with the fewest moves."],
};

export function toolbar(session) {
  const chosen = { goal: null, seconds: sessionStorage.seconds ?? "10", moves: "" };
  const [pace, aim] = [h(".row"), h(".row")];
  // With a limit on the workers, the usual question is how fast they can go.
  const goal = () => {
    const { form } = session.state;
    return form.cycle_time ? chosen.goal ?? (form.n_workers || form.n_stations ? "cycle" : "count") : "cycle";
  };
  const setting = (name, label, placeholder) => {
    const onchange = () =>
      session.edit("conditions", { [name]: input.value }).catch((error) => {
        input.value = input.defaultValue = session.state.form[name];
        throw error;
      });
    const input = h("input", {
      value: session.state.form[name],
      placeholder,
      onchange,
      autocomplete: "off",
      "data-key": name,
    });
    return field(label, input);
  };
  const choose = (key) => (value) => {
    chosen[key] = value;
    sessionStorage.seconds = chosen.seconds;
    draw();
  };
  const start = async (action) => {
    await session.settled(); // a value that was just typed may change the goal
    const moves = chosen.moves.trim();
    const most = moves && action === "improve" && goal() === "cycle"
      ? (/^\d+$/.test(moves) ? Number(moves) : moves)
      : null;
    await session.start(action, { goal: goal(), seconds: Number(chosen.seconds) || null, max_moves: most });
  };
  const [solve, improve, mend] = Object.entries(ACTIONS).map(([action, [text, symbol, title]]) =>
    button(text, () => start(action), { symbol, title })
  );
  const draw = () => {
    const { state: { form, board, scenario }, line, run } = session;
    const hasBalance = board.unplaced.length < line.tasks.length;
    const isBroken = hasBalance && board.verdict.tone === "bad";
    const isBusy = Boolean(run) && run.state !== "done";
    const hasCrews = line.max_parallel > 1 || line.layout === "two-sided";
    refill(pace, [form, scenario.id, hasCrews], () => [
      setting("cycle_time", line.unit ? `Takt time (${line.unit})` : "Takt time", "none"),
      setting("n_workers", "Workers", "any"),
      (hasCrews || form.n_stations) && setting("n_stations", "Stations", "any"),
    ]);
    refill(aim, [goal(), Boolean(form.cycle_time), line.max_parallel, hasBalance], () => {
      const fewest = ["count", line.max_parallel > 1 ? "Fewest workers" : "Fewest stations"];
      const goals = [...(form.cycle_time ? [fewest] : []), ["cycle", "Shortest cycle time"]];
      const moves = h("input", {
        value: chosen.moves,
        placeholder: "any",
        title: "The most tasks that Improve may move",
        oninput: () => (chosen.moves = moves.value),
      });
      return [
        field("Goal", select(goals, goal(), choose("goal"))),
        goal() === "cycle" && hasBalance && field("Moves", moves),
        field("Time limit", select(SECONDS, chosen.seconds, choose("seconds"))),
      ];
    });
    [solve.disabled, improve.disabled, mend.disabled] = [isBusy, isBusy || !hasBalance, isBusy || !hasBalance];
    [solve.className, improve.className, mend.className] = [!hasBalance, hasBalance && !isBroken, isBroken].map((
      is,
    ) => (is ? "primary" : ""));
  };
  session.addEventListener("change", draw);
  return h(
    ".toolbar",
    {},
    pace,
    button("Settings", () => showSettings(session), { symbol: "settings", title: "Demand, workers, mix and layout" }),
    h(".spacer"),
    aim,
    h(".row", {}, solve, improve, mend),
  );
}
