// Keeps the interactive page's controls in its address, so that a view can be linked to.
// Made once the controls have their options, and while they still hold their defaults.
function controlsInAddress(taus) {
  const $ = (id) => document.getElementById(id);
  const NAMES = ["players", "policy", "arms", "rule", "others", "round", "tau", "baseline"];
  let timer;

  function get(name) {
    if (name === "others") return $(name).checked ? "1" : "0";
    return name === "tau" ? `${taus[$(name).value]}` : $(name).value;
  }

  // A value that a control does not have leaves it as it was.
  function set(name, value) {
    const before = $(name).value;
    if (name === "others") $(name).checked = $("others-again").checked = value === "1";
    else $(name).value = name === "tau" ? taus.indexOf(Number(value)) : value;
    if (!holds(name, value)) $(name).value = before;
  }

  const holds = (name, value) => value !== "" && (get(name) === value || Number(get(name)) === Number(value));
  const defaults = Object.fromEntries(NAMES.map((name) => [name, get(name)]));
  const wanted = [...new URLSearchParams(location.search)].filter(([name]) => NAMES.includes(name));
  for (const [name, value] of wanted) set(name, value);

  return {
    unmet: () => wanted.filter(([name, value]) => !holds(name, value)).map((pair) => pair.join("=")),
    // After a pause, since browsers limit how often an address may change.
    remember() {
      clearTimeout(timer);
      timer = setTimeout(() => {
        const address = new URL(location);
        for (const name of NAMES) {
          if (get(name) === defaults[name]) address.searchParams.delete(name);
          else address.searchParams.set(name, get(name));
        }
        history.replaceState(history.state, "", address);
      }, 150);
    },
  };
}
