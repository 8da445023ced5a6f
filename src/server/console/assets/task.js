// Running what the user asks for, and showing a failure beside the input that caused it.

/** How long the typing must pause before a request is made, in milliseconds. */
const TYPING_PAUSE = 120;

/**
 * Runs `action`. The element `problem` is left empty, or says why that failed.
 * @param {HTMLElement} problem
 * @param {() => Promise<unknown>} action
 */
export async function attempt(problem, action) {
  try {
    await action();
    problem.textContent = "";
  } catch (error) {
    if (error instanceof DOMException && error.name === "AbortError") return;
    problem.textContent = error instanceof Error ? error.message : `${error}`;
  }
}

/**
 * Gives a function that attempts `action` once the typing pauses. Each call aborts the one before.
 * @param {HTMLElement} problem
 * @param {(signal: AbortSignal) => Promise<unknown>} action
 */
export function latest(problem, action) {
  let controller = new AbortController();
  return () => {
    controller.abort();
    const { signal } = controller = new AbortController();
    setTimeout(() => signal.aborted || attempt(problem, () => action(signal)), TYPING_PAUSE);
  };
}

/**
 * Like `latest`, and fills `output` with what `render` gives. A failure empties it.
 * @param {HTMLElement} problem
 * @param {HTMLElement} output
 * @param {(signal: AbortSignal) => Promise<Node[]>} render
 */
export function rendering(problem, output, render) {
  return latest(problem, async (signal) => {
    /** @type {Node[]} */
    let nodes = [];
    try {
      nodes = await render(signal);
    } finally {
      if (!signal.aborted) output.replaceChildren(...nodes);
    }
  });
}
