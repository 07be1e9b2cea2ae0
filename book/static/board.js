// Draws a round of a recorded run (the arrays of obp.Replay). It decides nothing.

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function tile(arm, outcome) {
  const kind = outcome.replace(" ", "-");
  return element("span", `tile ${kind}`, element("b", "", `arm ${arm}`), element("small", "", outcome));
}

// The words are those of Replay.round.
function outcome(run, i, player, step) {
  const arm = run.lists[i][player][step];
  if (step >= run.looks[i][player]) return "not reached";
  if (arm === run.played[i][player]) return run.collided[i][player] ? "collided" : "played";
  return run.states[i][arm] ? "passed over" : "busy";
}

// A player's list in row i, with the first `shown` looks uncovered.
function listTiles(run, i, player, shown = Infinity) {
  const tiles = run.lists[i][player].flatMap((arm, step) =>
    arm < 0 ? [] : tile(arm, step < shown ? outcome(run, i, player, step) : "?"),
  );
  return element("div", "tiles", ...tiles);
}

function payoff(run, i, player) {
  const [share, looks] = [run.share[i][player], run.looks[i][player]];
  const whole = `1 − ${looks > 1 ? looks : ""}τ`;
  return share === 0 ? "0" : share === 1 ? whole : `(${whole}) / ${Math.round(1 / share)}`;
}
