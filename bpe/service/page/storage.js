// The formula and the choices of this tab, kept in the browser so that they survive a reload.
// Where the browser refuses storage, the page works without.

// Nothing tells when a tab is closed for good, so only the newest formulas are kept.
const MOST_FORMULAS = 5;

const done = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

async function formulas() {
  const opening = indexedDB.open("bpe");
  opening.onupgradeneeded = () => opening.result.createObjectStore("formulas", { autoIncrement: true });
  return (await done(opening)).transaction("formulas", "readwrite").objectStore("formulas");
}

export async function keepFormula({ name, bytes, options }) {
  try {
    sessionStorage.removeItem("formula");
    const store = await formulas();
    sessionStorage.setItem("formula", await done(store.add({ name, bytes, options })));
    for (const key of (await done(store.getAllKeys())).slice(0, -MOST_FORMULAS)) store.delete(key);
  } catch {
    // See above.
  }
}

export function keepChoices(values) {
  try {
    sessionStorage.setItem("choices", JSON.stringify([...values]));
  } catch {
    // See above.
  }
}

/** The formula with its `choices`, or undefined. */
export async function kept() {
  try {
    const key = Number(sessionStorage.getItem("formula"));
    const formula = key ? await done((await formulas()).get(key)) : undefined;
    return formula && { ...formula, choices: new Map(JSON.parse(sessionStorage.getItem("choices"))) };
  } catch {
    return undefined;
  }
}
