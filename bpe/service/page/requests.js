// Requests to the service. Aborting one closes its connection, and that ends its job.

import { betterToken, currentToken } from "./token.js";

const OPENINGS = {
  too_large: "Too large",
  timeout: "Out of time",
  memory: "Out of memory",
  crash: "The job crashed",
};

const FOR_CIRCUITS = ["count", "marginals", "sample", "outline"];
// Past this, work that was to go first has proved hard, and the rest goes on beside it.
const PRECEDENCE_SECONDS = 2;

// A promise for each work that goes first, and a controller for each request that would give way.
const ahead = new Set();
const yielding = new Set();

export const pause = (seconds) => new Promise((resolve) => setTimeout(resolve, 1000 * seconds));

/** The answer for a formula. It waits out a full queue and a missing token, and throws refusals. */
export async function post(route, formula, parameters, signal) {
  const query = new URLSearchParams({ ...formula.options, ...parameters });
  // Only a compiled circuit has this option. That is what the other routes should be refusing.
  if (!FOR_CIRCUITS.includes(route)) query.delete("variables");
  const url = `${route}?${query}`;
  for (;;) {
    const token = currentToken();
    // Behind a proxy that rewrites the host, this header may be all that tells the page from another site's.
    const headers = { "Bpe-Page": "1", ...(token !== null && { Authorization: `Bearer ${token}` }) };
    const response = await reach(url, { method: "POST", body: formula.bytes, headers, signal });
    if (response.ok) return response;
    if (response.status === 401) await betterToken(token);
    else if (response.status === 429) await pause(Number(response.headers.get("Retry-After")) || 1);
    else throw await refusal(response);
  }
}

/** Runs `work` before the requests of `postInTurn`, which could hold all the service's jobs for long. */
export function first(work) {
  for (const controller of yielding) controller.abort();
  const result = work();
  const over = Promise.race([result.catch(() => {}), pause(PRECEDENCE_SECONDS)]).then(() => ahead.delete(over));
  ahead.add(over);
  return result;
}

/** As `post`, but it starts anew, `delay` seconds after any work that goes first. */
export async function postInTurn(route, formula, parameters, signal, delay = 0) {
  for (;;) {
    do {
      await Promise.all(ahead);
      if (delay) await pause(delay);
    } while (ahead.size > 0);
    const controller = new AbortController();
    yielding.add(controller);
    try {
      return await post(route, formula, parameters, AbortSignal.any([signal, controller.signal]));
    } catch (error) {
      if (signal.aborted || !controller.signal.aborted) throw error;
    } finally {
      yielding.delete(controller);
    }
  }
}

export async function get(route) {
  const response = await reach(route);
  if (!response.ok) throw await refusal(response);
  return response;
}

/** Without the service's name for every input, and without its advice to users of curl. */
export const plainly = (message) => message.replace(/^body: | \(the body has no line end: .*\)$/g, "");

async function reach(url, request) {
  try {
    return await fetch(url, request);
  } catch {
    throw new Error("The service does not answer. Is it still running?");
  }
}

async function refusal(response) {
  // A proxy's refusal is no JSON.
  const { reason, detail } = await response.json().catch(() => ({}));
  if (!detail) return new Error(`The service answered with status ${response.status}.`);
  return new Error(`${OPENINGS[reason] ?? "Refused"}: ${plainly(detail)}`);
}
