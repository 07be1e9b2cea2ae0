// The interactive page's two charts. `view` holds the controls' values and their results.

const BASELINES = { blind: "playing blind", once: "one look" };
const CHART = { displayModeBar: false, responsive: true };

function themed(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--pst-color-${name}`).trim();
}

// The book's colours were chosen for white paper; on a dark page they are mixed with white.
function ink(name, opacity = 1) {
  const white = document.documentElement.dataset.theme === "dark" ? 0.4 : 0;
  const parts = obpResults.menu.policies[name].colour.match(/\w\w/g).map((hex) => parseInt(hex, 16));
  return `rgba(${parts.map((part) => Math.round(part + white * (255 - part)))},${opacity})`;
}

function layout(xaxis, yaxis, more) {
  const axis = { fixedrange: true, automargin: true, zeroline: false, gridcolor: "#8883" };
  return {
    font: { color: themed("text-base"), size: 13 },
    paper_bgcolor: "#0000",
    plot_bgcolor: "#0000",
    margin: { l: 10, r: 10, t: 10, b: 10 },
    showlegend: false,
    hovermode: "closest",
    xaxis: { ...axis, ...xaxis },
    yaxis: { ...axis, ...yaxis },
    ...more,
  };
}

function upright(x0, x1, style) {
  return { type: x0 === x1 ? "line" : "rect", yref: "paper", y0: 0, y1: 1, x0, x1, ...style };
}

function drawCurves({ policies, baselines, policy, baseline, at }) {
  const x = obpResults.menu.taus;
  const curve = (name, y, line, more) => ({
    ...{ name, x, y, line, mode: "lines", showlegend: false, ...more },
    hovertemplate: `${name}: %{y:.3f} at τ = %{x}<extra></extra>`,
  });
  const band = ({ low, high }, fillcolor) => ({
    ...{ x: [...x, ...[...x].reverse()], y: [...low, ...[...high].reverse()], fillcolor },
    ...{ fill: "toself", mode: "none", hoverinfo: "skip", showlegend: false },
  });
  const { reward, lead } = policies[policy];
  const plain = themed("text-base");
  const traces = [
    ...Object.entries(policies).map(([name, each]) =>
      curve(name, each.reward.value, { color: ink(name), width: 1.5 }),
    ),
    band(baselines[baseline], "#8883"),
    band(reward, ink(policy, 0.25)),
    curve(policy, reward.value, { color: ink(policy), width: 5 }, { showlegend: true }),
    // The page's colour goes beneath the dashes, or a line on the same path would fill their gaps.
    { x, y: baselines[baseline].value, mode: "lines", line: { color: themed("background"), width: 2.5 }, hoverinfo: "skip", showlegend: false },
    curve(BASELINES[baseline], baselines[baseline].value, { color: plain, dash: "dash", width: 2 }, { showlegend: true }),
  ];
  const shade = { fillcolor: ink(policy, 0.1), line: { width: 0 }, layer: "below" };
  const shapes = [
    ...lead[baseline].ahead.map(([from, to]) => upright(from - 0.005, to + 0.005, shade)),
    upright(x[at], x[at], { line: { color: plain, width: 1.5 } }),
  ];
  const axes = [
    { title: { text: "cost of a look, τ" }, range: [x[0], x.at(-1)] },
    { title: { text: "reward per round, all players" }, rangemode: "tozero" },
  ];
  const legend = { orientation: "h", x: 0, y: 1, yanchor: "bottom" };
  return Plotly.react("curves", traces, layout(...axes, { shapes, legend, showlegend: true }), CHART);
}

function drawDots({ policies, baselines, baseline, ranked, at }) {
  const traces = ranked.map((name) => {
    const { value, low, high } = policies[name].reward;
    const color = ink(name);
    return {
      ...{ name, x: [value[at]], y: [name], mode: "markers", marker: { color, size: 9 } },
      error_x: { array: [high[at] - value[at]], arrayminus: [value[at] - low[at]], color },
      hovertemplate: "%{y}: %{x:.3f}<extra></extra>",
    };
  });
  const level = baselines[baseline].value[at];
  const shapes = [upright(level, level, { line: { color: themed("text-base"), dash: "dash" } })];
  const axes = [
    { title: { text: "reward per round" }, rangemode: "tozero" },
    { type: "category", dtick: 1, range: [ranked.length - 0.5, -0.5] },
  ];
  const height = 80 + 26 * ranked.length;
  document.getElementById("dots").style.height = `${height}px`;
  return Plotly.react("dots", traces, layout(...axes, { shapes, height }), CHART);
}
