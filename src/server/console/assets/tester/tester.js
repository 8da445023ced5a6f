// The panels in which a text is tried against patterns. Text typed at the end goes on in the open
// streams, and any other change starts new ones.

import { button, html } from "../dom.js";
import { latest } from "../task.js";
import { Answers } from "./answers.js";
import { Session } from "./session.js";

/** @import { Settings } from "./session.js" */

/** Cuts a text into pieces about the size of a language model's tokens. */
const TOKEN = /[^]{1,4}/gu;
const MILLISECONDS_PER_TOKEN = 110;

export class Tester {
  /** The field for the text. */
  text;
  /** The panels, to be put on the page. */
  panels;
  /** @type {(session: Session) => void} Called whenever the panels have shown new answers. */
  onAnswers = () => {};

  #answers;
  #connect;
  #session = new Session(() => this.#repaint());
  /** Whether the text is being fed a token at a time, or is about to be. */
  #replaying = false;
  #frame = 0;

  /**
   * @param {string} prefix Begins the ids of the elements.
   * @param {HTMLElement} problem Says why the streams did not open.
   * @param {() => Settings | null} readSettings Gives null if there is nothing to try.
   */
  constructor(prefix, problem, readSettings) {
    const id = `${prefix}-text`;
    const placeholder = "Type or paste a text";
    this.text = html("textarea", { id, rows: 3, placeholder, autocomplete: "off" });
    this.text.addEventListener("input", () => this.#sendTyped());

    const end = button("End stream", () => this.#session.end(), { id: `${prefix}-end` });
    const look = { id: `${prefix}-replay`, class: "primary" };
    const replay = button("Replay as tokens", () => this.restart(true), look);
    this.#answers = new Answers(prefix, end);
    const heading = html(
      "div",
      { class: "heading" },
      html("h2", {}, html("label", { for: id }, "Text")),
      this.#answers.status,
      html("span", { class: "actions" }, end, replay),
    );
    this.panels = [html("section", {}, heading, this.text), this.#answers.panels];

    this.#connect = latest(problem, async (signal) => {
      const session = this.#session = new Session(() => this.#repaint());
      await session.open(readSettings(), signal);
      problem.textContent = "";
      if (this.#replaying) this.#replay(session, signal);
      else session.send(this.text.value);
      await session.done();
    });
  }

  /** Sends the text on new streams, with the settings as they are now. */
  restart(asTokens = false) {
    this.#replaying = asTokens;
    this.#session.state = "connecting";
    this.#connect();
  }

  #sendTyped() {
    const { state, sent } = this.#session;
    const goesOn = state === "open" && !this.#replaying && this.text.value.startsWith(sent);
    if (goesOn) this.#session.send(this.text.value.slice(sent.length));
    else this.restart();
  }

  /**
   * @param {Session} session
   * @param {AbortSignal} signal
   */
  async #replay(session, signal) {
    for (const [token] of this.text.value.matchAll(TOKEN)) {
      session.send(token);
      await new Promise((resolve) => setTimeout(resolve, MILLISECONDS_PER_TOKEN));
      if (signal.aborted || session.state !== "open") return;
    }
    session.end();
  }

  #repaint() {
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => {
      this.#answers.showState(this.#session);
      // The last results stay meanwhile, so that the page does not jump at each edit.
      if (this.#session.state === "connecting") return;
      this.#answers.showResults(this.#session);
      this.onAnswers(this.#session);
    });
  }
}
