// Python, away from the page's own thread. python.js sends it jobs, and book/runner.py does them.
import { loadPyodide } from "./python/pyodide.mjs";

const folder = new URL("python/", import.meta.url);
const plainFetch = fetch;

async function fetched(url, options) {
  const response = await plainFetch(url, options);
  if (!response.ok) throw new Error(`${url} answered ${response.status}`);
  return response;
}

// Pyodide tells of no progress, so we count the bytes of all that this worker fetches.
function countDownloads(total) {
  let loaded = 0;
  async function count(reader) {
    for (let part = await reader.read(); !part.done; part = await reader.read()) {
      loaded += part.value.length;
      postMessage({ loaded, total });
    }
  }
  self.fetch = async (...request) => {
    const response = await fetched(...request).catch(fail);
    count(response.clone().body.getReader()).catch(fail);
    return response;
  };
}

function fail(error) {
  postMessage({ failure: error.message });
  return new Promise(() => {}); // the page now ends this worker
}

async function start() {
  const { archives, bytes } = await (await fetched(new URL("contents.json", folder))).json();
  countDownloads(bytes);
  const [pyodide, ...contents] = await Promise.all([
    loadPyodide({ indexURL: folder.href, env: { OBP_PROGRESS: "0" } }),
    ...archives.map(async (name) => (await fetch(new URL(name, folder))).arrayBuffer()),
  ]);
  self.fetch = plainFetch;
  pyodide.setStdin({ stdin: () => null });
  const extractDir = pyodide.runPython("import site; site.getsitepackages()[0]");
  for (const each of contents) pyodide.unpackArchive(each, "zip", { extractDir });
  pyodide.runPython("import warnings\nwith warnings.catch_warnings(action='ignore'): import obp");
  return pyodide.pyimport("runner").answer;
}

const started = start().catch(fail);

onmessage = async ({ data: job }) => {
  const answer = await started;
  postMessage({ running: true });
  try {
    const reply = answer(JSON.stringify(job), (printed) => postMessage({ printed }));
    postMessage({ reply: JSON.parse(reply) });
  } catch (error) {
    fail(error);
  }
};
