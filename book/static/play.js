// The interactive page: reads the controls, and shows what book/results.py computed for them.
(() => {
  const menu = obpResults.menu;
  const folder = document.currentScript.src;
  const $ = (id) => document.getElementById(id);
  const loading = {};

  function load(key) {
    return (loading[key] ??= new Promise((onload, onerror) => {
      const src = new URL(`results/${key}.js`, folder);
      document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
    }));
  }

  function game() {
    const players = Number($("players").value);
    return { arms: $("arms").value, players, rule: players > 1 ? $("rule").value : "zero" };
  }

  const chosen = () => Object.values(game()).join("-");

  function inWords() {
    const picked = (id) => $(id).selectedOptions[0].text;
    const team = $("players").value > 1 ? `${picked("players")} players, and a collision ${picked("rule")}` : "One player";
    return `${team}. ${picked("arms")}.`;
  }

  const interval = ({ value, low, high }, at) => bracketed(value[at], low[at], high[at]);
  const stretches = (spans) =>
    spans.map(([from, to]) => (from === to ? `${from}` : `${from} to ${to}`)).join(", ");

  function verdict({ policies, baselines, policy, baseline, at }) {
    const { reward, lead } = policies[policy];
    const { ahead } = lead[baseline];
    const other = BASELINES[baseline];
    const last = ahead.at(-1)?.[1];
    const end = last < menu.taus.at(-1) ? `Above ${last} its lead is gone, or too small to tell.` : "";
    const finding = ahead.length
      ? `${policy} is ahead of ${other} at τ = ${stretches(ahead)}. ${end}`
      : `${policy} is not ahead of ${other} at any τ here.`;
    $("verdict").replaceChildren(
      `At τ = ${menu.taus[at]}, ${policy} earns ${figure(reward.value[at])} a round, ` +
        `and ${other} earns ${figure(baselines[baseline].value[at])}. `,
      element("strong", "", finding),
    );
  }

  function table({ policies, policy, baseline, ranked, at }) {
    const rows = ranked.map((name) => {
      const { reward, lead, looks } = policies[name];
      const cells = [
        interval(reward, at),
        interval(lead[baseline], at),
        stretches(lead[baseline].ahead) || "none",
        looks[at] < looks[0] ? `${looks[at]} (cut)` : `${looks[at]}`,
      ];
      const row = tableRow(name, cells.map((text) => element("td", "", text)));
      row.classList.toggle("followed", name === policy);
      return row;
    });
    $("numbers").tBodies[0].replaceChildren(...rows);
  }

  function legend({ policies }) {
    const entries = Object.keys(policies).map((name) => {
      const stroke = element("span", "stroke");
      stroke.style.background = ink(name);
      return element("li", "", stroke, element("span", "", element("b", "", name), `: ${menu.policies[name].about}`));
    });
    $("legend").replaceChildren(...entries);
    $("setting").textContent = inWords();
  }

  function board({ policies, policy }) {
    $("about").replaceChildren(element("strong", "", policy), `. ${menu.policies[policy].about}`);
    drawRound("", policies[policy].run, menu.policies[policy].distributed);
  }

  // Those of the results that the reader has asked for, in the menu's order: the paper's first.
  function offered(results) {
    const team = $("players").value > 1 ? "several" : "one";
    const suits = ({ paper, players }) => $("others").checked || (paper && [team, "any"].includes(players));
    const names = Object.keys(menu.policies).filter((name) => name in results && suits(menu.policies[name]));
    return Object.fromEntries(names.map((name) => [name, results[name]]));
  }

  function reportUnmet() {
    const unmet = address.unmet();
    $("address-fault").textContent = `This page cannot show ${unmet.join(" or ")}, which its address asked for.`;
    $("address-fault").hidden = unmet.length === 0;
  }

  async function update() {
    const key = chosen();
    const at = $("tau").valueAsNumber;
    $("tau-shown").textContent = menu.taus[at].toFixed(2);
    $("tau").setAttribute("aria-valuetext", menu.taus[at]);
    $("rule").disabled = $("players").value === "1";
    $("controls").setAttribute("aria-busy", true);
    try {
      await load(key);
    } catch {
      delete loading[key];
      const failure = "These results did not load, so what follows is out of date. Move a control to try again.";
      $("about").textContent = $("verdict").textContent = failure;
      return;
    }
    if (key !== chosen()) return; // the reader has moved on
    const { baselines } = obpResults[key];
    const policies = offered(obpResults[key].policies);
    for (const option of $("policy").options) option.hidden = option.disabled = !(option.value in policies);
    if (!($("policy").value in policies)) $("policy").value = Object.keys(policies)[0];
    const view = { policies, baselines, policy: $("policy").value, baseline: $("baseline").value };
    view.at = $("tau").valueAsNumber;
    const earned = (name) => policies[name].reward.value[view.at];
    view.ranked = Object.keys(policies).sort((a, b) => earned(b) - earned(a));
    address.remember();
    document.dispatchEvent(new CustomEvent("viewed", { detail: { ...view, game: game(), words: inWords() } }));
    await Promise.all([board, verdict, legend, table, drawCurves, drawDots].map((draw) => draw(view)));
    $("controls").setAttribute("aria-busy", key !== chosen());
  }

  $("tau").max = menu.taus.length - 1;
  $("players").append(...menu.players.map((count) => new Option(count, count)));
  $("arms").append(...Object.entries(menu.arms).map(([key, label]) => new Option(label, key)));
  $("policy").append(...Object.keys(menu.policies).map((name) => new Option(name, name)));
  $("method").textContent =
    `Rewards are means and 95% intervals over ${menu.runs} runs of ${menu.rounds.toLocaleString("en")} rounds ` +
    `(seed ${menu.seed}), summed over the players.`;
  for (const [box, twin] of [["others", "others-again"], ["others-again", "others"]]) {
    $(box).addEventListener("input", () => ($(twin).checked = $(box).checked));
  }
  for (const id of ["controls", "prices", "others-again"]) {
    $(id).addEventListener("input", update);
    $(id).addEventListener("change", update);
    $(id).addEventListener("submit", (event) => event.preventDefault());
  }
  wireStepper("", update);
  const address = controlsInAddress(menu.taus);
  if (!menu.policies[$("policy").value].paper) $("others").checked = $("others-again").checked = true;
  new MutationObserver(update).observe(document.documentElement, { attributeFilter: ["data-theme"] });
  document.addEventListener("viewed", reportUnmet, { once: true });
  update();
})();
