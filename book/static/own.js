// The interactive page's last part: a reader's policy, played in the setting that play.js shows.
(() => {
  const $ = (id) => document.getElementById(id);
  const box = $("run-own-policy");
  if (!box) return; // the book was built without Python
  const menu = obpResults.menu;
  let shown, asked, result;

  function step() {
    drawRound("own-", result.run, result.distributed);
  }

  function markIfStale() {
    $("own-stale").hidden = asked?.words === shown?.words;
  }

  function table() {
    const cell = (numbers) => element("td", "", numbers ? bracketed(...numbers) : "");
    const others = Object.entries(result.others).map(([name, { reward, lead }]) => tableRow(name, [cell(reward), cell(lead)]));
    $("own-numbers").tBodies[0].replaceChildren(tableRow(`${result.name} (yours)`, [cell(result.reward), cell()]), ...others);
    $("own-setting").textContent = asked.words + (result.looks ? ` No list may hold more than ${result.looks} arms at this τ.` : "");
    $("own-method").textContent =
      `That is only ${menu.few_runs} runs of ${menu.rounds.toLocaleString("en")} rounds: the first of the ${menu.runs} above. ` +
      "So the rewards differ from those above, and their 95% intervals are wide. " +
      "Your lead is paired run by run: go by that, and only if its interval excludes zero.";
  }

  document.addEventListener("viewed", ({ detail: { policies, at, game, words } }) => {
    const papers = Object.entries(policies).filter(([name]) => menu.policies[name].paper);
    const others = Object.fromEntries(papers.map(([name, each]) => [name, each.first_runs[at]]));
    const tau = menu.taus[at];
    shown = { setting: { ...game, tau, others }, words: `${words} τ\u00a0=\u00a0${tau}.` };
    markIfStale();
  });
  box.addEventListener("running", ({ detail: job }) => {
    asked = shown;
    job.setting = asked?.setting;
    $("own-result").hidden = true;
  });
  box.addEventListener("ran", ({ detail: reply }) => {
    if (!reply.result) return;
    result = reply.result;
    table();
    step();
    markIfStale();
    $("own-result").hidden = false;
  });
  wireStepper("own-", step);
})();
