// The page's one Python. It starts with the first job, and again after it has been stopped.
const python = (() => {
  const script = new URL("worker.js", document.currentScript.src);
  let worker, finish;

  function end(reply) {
    worker?.terminate();
    worker = undefined;
    finish?.(reply);
  }

  const failed = (cause) => end({ error: `Python did not load, or broke down (${cause}). Press Run to try again.` });

  // Resolves to {result}, {error} or {stopped}. Until then, `hear` gets the worker's other messages.
  // A job that is still running makes way.
  function run(job, hear) {
    if (finish) end({ stopped: true });
    return new Promise((resolve) => {
      finish = (reply) => {
        finish = undefined;
        resolve(reply);
      };
      const own = (worker ??= new Worker(script, { type: "module" }));
      own.onerror = (event) => own === worker && failed(event.message ?? "a script is missing");
      own.onmessage = ({ data }) => {
        if (own !== worker || !finish) return;
        if ("failure" in data) failed(data.failure);
        else if ("reply" in data) finish(data.reply);
        else hear(data);
      };
      own.postMessage(job);
    });
  }

  return { run, stop: () => end({ stopped: true }) };
})();
