// The first page's animation: a recorded run, uncovered one look at a time.
(() => {
  const { run, rewards, tau } = obpResults.opening;
  const [board, story, button] = ["board", "story", "pause"].map((name) =>
    document.getElementById(`opening-${name}`),
  );
  const calm = matchMedia("(prefers-reduced-motion: reduce)");
  let i = Math.max(0, run.looks.findIndex(([looks]) => looks === 3)); // a round worth watching
  let shown = 0;
  let timer = null;

  function draw() {
    const done = shown >= run.looks[i][0];
    const found = run.played[i][0] >= 0;
    const end = found
      ? `It plays arm ${run.played[i][0]}, and earns ${payoff(run, i, 0)} = ${rewards[i].toFixed(1)}.`
      : "All are busy, so it earns 0.";
    board.replaceChildren(listTiles(run, i, 0, done ? Infinity : shown));
    story.textContent = `Round ${i + 1}, τ = ${tau}. ${done ? end : "It looks from left to right…"}`;
  }

  function tick() {
    if (shown >= run.looks[i][0]) [i, shown] = [(i + 1) % rewards.length, 0];
    else shown += 1;
    play(true);
  }

  function play(on) {
    clearTimeout(timer);
    if (!on) shown = run.looks[i][0];
    timer = on ? setTimeout(tick, shown >= run.looks[i][0] ? 2400 : 800) : null;
    button.textContent = on ? "Pause" : "Play";
    draw();
  }

  button.addEventListener("click", () => play(timer === null));
  calm.addEventListener("change", () => play(!calm.matches));
  play(!calm.matches);
})();
