// Turns each place that book/running.py has marked into an editor with its buttons.
// Other scripts can add to a job in the event "running", and hear its reply in "ran".
(() => {
  const PARTS = `
    <div class="run-editor"></div>
    <div class="run-bar">
      <button type="button" class="run-start">Run</button>
      <button type="button" class="run-stop" disabled>Stop</button>
      <button type="button" class="run-reset">Reset</button>
      <progress hidden aria-label="Progress"></progress>
      <span class="run-state" role="status"></span>
    </div>
    <div aria-live="polite"><pre class="run-output" tabindex="0" hidden></pre><pre class="run-error" hidden></pre></div>
    <p class="run-keys">Shift+Enter runs. Tab indents; to leave the editor, press Esc and then Tab.</p>`;
  const NEEDS_SERVER =
    "Running code needs a web server, and this page was opened from a disk. " +
    "In the book's folder, start “python -m http.server”, and open localhost:8000.";
  const megabytes = (bytes) => Math.round(bytes / 1e6);

  // A browser may refuse to store anything.
  function stored(key) {
    try {
      return localStorage.getItem(key);
    } catch {
      return null;
    }
  }

  function store(key, code) {
    try {
      if (code === null) localStorage.removeItem(key);
      else localStorage.setItem(key, code);
      return true;
    } catch {
      return false;
    }
  }

  function build(box) {
    const { code: original, setup } = JSON.parse(box.dataset.job);
    const key = `obp:${location.pathname.replace(/\.html$/, "")}:${box.dataset.name}`;
    box.innerHTML = PARTS;
    box.classList.add("panel", "mathjax_ignore");
    const [start, stop, reset, state, output, error, keys] = ["start", "stop", "reset", "state", "output", "error", "keys"].map(
      (name) => box.querySelector(`.run-${name}`),
    );
    const progress = box.querySelector("progress");
    let beforeReset = null;

    function say(text, fraction) {
      if (state.textContent !== text) state.textContent = text;
      if (fraction === undefined) progress.removeAttribute("value");
      else progress.value = fraction;
    }

    function hear({ loaded, total, running, printed }) {
      if (loaded < total) say(`Fetching Python (${megabytes(total)} MB) …`, loaded / total);
      else if (loaded) say("Starting Python …");
      if (running) say("Running …");
      if (printed) {
        output.append(printed);
        output.hidden = false;
      }
    }

    function clear() {
      output.textContent = error.textContent = "";
      output.hidden = error.hidden = true;
    }

    function busy(is) {
      if (!is && document.activeElement === stop) start.focus();
      stop.disabled = progress.hidden = !is;
      start.setAttribute("aria-disabled", is); // it keeps the focus, which a disabled button loses
    }

    async function run() {
      if (!stop.disabled) return;
      const job = { code: editor.code, setup };
      box.dispatchEvent(new CustomEvent("running", { detail: job }));
      clear();
      busy(true);
      say("Starting Python …");
      const reply = await python.run(job, hear);
      busy(false);
      error.textContent = reply.error ?? "";
      error.hidden = !reply.error;
      const silent = output.hidden && !reply.result;
      say(reply.stopped ? "Stopped." : reply.error ? "Failed." : silent ? "Done. It printed nothing." : "Done.");
      box.dispatchEvent(new CustomEvent("ran", { detail: reply }));
    }

    function changed() {
      beforeReset = null;
      reset.textContent = "Reset";
      const kept = store(key, editor.code === original ? null : editor.code);
      if (!kept) say("This browser will not keep your code, so copy it before you leave.");
      else if (state.textContent.startsWith("Done")) say("Edited since the last run.");
    }

    keys.id = `${box.id}-keys`;
    const attributes = { "aria-label": `Python code: ${box.dataset.name}`, "aria-describedby": keys.id };
    const parent = box.querySelector(".run-editor");
    const editor = makeEditor({ parent, code: stored(key) ?? original, attributes, run, changed });
    parent.addEventListener("keydown", (event) => event.stopPropagation()); // the book has shortcuts of its own
    start.addEventListener("click", run);
    stop.addEventListener("click", python.stop);
    reset.addEventListener("click", () => {
      const [present, earlier] = [editor.code, beforeReset];
      editor.code = earlier ?? original;
      if (earlier === null && present !== original) {
        beforeReset = present;
        reset.textContent = "Undo reset";
      }
      if (stop.disabled) {
        clear();
        say("");
      }
    });
    if (box.previousElementSibling?.matches(".cell")) box.previousElementSibling.classList.add("replaced");
  }

  for (const box of document.querySelectorAll(".runnable")) {
    if (location.protocol === "file:") {
      box.replaceChildren(Object.assign(document.createElement("p"), { className: "no-run", textContent: NEEDS_SERVER }));
    } else build(box);
  }
})();
