// Keeps the user's input over a reload, in the tab's session storage.
//
// Input is written only as the page is left, and erased when it has been read back. So a pattern
// that is typed first and declared secret afterwards never reaches the storage.

/** @typedef {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} Control */
/** @typedef {Record<string, string | boolean>} Values */

/** One view's input may have this many characters. Browsers store about five million in all. */
const MAX_KEPT = 2_000_000;

/**
 * Runs `action`, unless the browser forbids storage or has no room left.
 * @template Result
 * @param {(storage: Storage) => Result} action
 */
export function withStorage(action) {
  try {
    return action(sessionStorage);
  } catch {
    return undefined;
  }
}

/**
 * Keeps what `read` gives when the page is left, and returns what was kept the last time.
 * @template Input
 * @param {string} name
 * @param {() => Input | null} read Gives null if the input must not be kept.
 * @returns {Input | null}
 */
export function remember(name, read) {
  const key = `fyke-input-${name}`;
  const kept = withStorage((storage) => JSON.parse(storage.getItem(key) ?? "null")) ?? null;
  const erase = () => withStorage((storage) => storage.removeItem(key));
  erase();
  // The Back button may bring this page back as it was, without running it again.
  addEventListener("pageshow", erase);
  addEventListener("pagehide", () => {
    const input = read();
    if (canKeep(input)) withStorage((storage) => storage.setItem(key, JSON.stringify(input)));
  });
  return kept;
}

/** @param {unknown} input */
export function canKeep(input) {
  return input !== null && JSON.stringify(input).length <= MAX_KEPT;
}

/**
 * Keeps the values of the controls in `view`, and puts back those from before the reload.
 * @param {HTMLElement} view
 */
export function rememberControls(view, isSecret = () => false) {
  const kept = remember(view.id, () => isSecret() ? null : readControls(view));
  if (kept) writeControls(view, kept);
}

/**
 * @param {HTMLElement} parent
 * @returns {Values}
 */
export function readControls(parent) {
  return Object.fromEntries(
    controls(parent).map(([key, one]) => [key, isTicked(one) ? one.checked : one.value]),
  );
}

/**
 * @param {HTMLElement} parent
 * @param {Values} values
 */
export function writeControls(parent, values) {
  for (const [key, control] of controls(parent).filter(([key]) => key in values)) {
    const value = `${values[key]}`;
    if (isTicked(control)) control.checked = value === "true";
    // A list that is filled later keeps its choice, if that is still among its options.
    else if (control instanceof HTMLSelectElement && !control.length) {
      if (value) control.add(new Option(value, value));
    } else control.value = value;
  }
}

/**
 * The controls in `parent` that have an id or a name, each with a key that is its own.
 * @param {HTMLElement} parent
 * @returns {[string, Control][]}
 */
function controls(parent) {
  /** @type {NodeListOf<Control>} */
  const all = parent.querySelectorAll(":is(input, select, textarea):is([id], [name])");
  return [...all].filter(({ type }) => type !== "file").map((control) => [
    control.id || `${control.name}=${control.getAttribute("value") ?? ""}`,
    control,
  ]);
}

/**
 * Whether the user sets `control` by ticking it.
 * @param {Control} control
 * @returns {control is HTMLInputElement & { type: "checkbox" | "radio" }}
 */
function isTicked(control) {
  return control.type === "checkbox" || control.type === "radio";
}
