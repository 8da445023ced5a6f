// The API key: the form that asks for it, and the tab's memory of it.

import { find } from "./dom.js";
import { withStorage } from "./memory.js";

const STORED_AS = "fyke-key";

const toggle = find("button", "key-toggle");
const form = find("form", "key-form");
const input = find("input", "key");
const problem = find("p", "key-problem");

let key = withStorage((storage) => storage.getItem(STORED_AS)) ?? "";
input.value = key;

/** The key, or "" if there is none. */
export function currentKey() {
  return key;
}

/**
 * Opens the form, with the server's reason for refusing a request.
 * @param {string} reason
 */
export function askForKey(reason) {
  problem.textContent = key ? reason : "";
  if (form.hidden) setOpen(true);
}

/** @param {() => void} listener Called whenever the user has entered a key. */
export function onKey(listener) {
  form.addEventListener("submit", listener);
}

toggle.addEventListener("click", () => setOpen(Boolean(form.hidden)));
form.addEventListener("keydown", (event) => event.key === "Escape" && setOpen(false));
form.addEventListener("submit", (event) => {
  event.preventDefault();
  key = input.value.trim();
  withStorage((storage) => storage.setItem(STORED_AS, key));
  problem.textContent = "";
  setOpen(false);
});

/** @param {boolean} open */
function setOpen(open) {
  form.hidden = !open;
  toggle.ariaExpanded = `${open}`;
  (open ? input : toggle).focus();
  if (open) input.select();
}
