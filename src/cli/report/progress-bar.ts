import type { Progress } from "../../apply/pauses.js";
import type { Terminal } from "./terminal.js";

const APPEAR_AFTER_MS = 500;
const REDRAW_MS = 80;
const MAX_BAR_WIDTH = 40;
/** Each phase's label, and its stretch of the bar. */
const PHASES: Record<Progress["phase"], [label: string, from: number, to: number]> = {
  downloading: ["Fetching", 0, 1],
  staging: ["Copying ", 0, 0.85],
  flushing: ["Flushing", 0.85, 0.95],
  placing: ["Placing ", 0.95, 1],
};

/** Shows the executor's progress on stderr, once the command has taken long enough for someone to wonder. */
export class ProgressBar {
  private latest?: Progress;
  private readonly timer = setInterval(() => this.draw(), REDRAW_MS).unref();

  constructor(private readonly terminal: Terminal) {}

  update(progress: Progress): void {
    this.latest = progress;
  }

  close(): void {
    clearInterval(this.timer);
    this.terminal.showStatus("");
  }

  private draw(): void {
    if (!this.latest || performance.now() < APPEAR_AFTER_MS) return;
    const [label, from, to] = PHASES[this.latest.phase];
    const done = from + (to - from) * this.latest.fraction;
    // A line that wraps could not be erased, and Ctrl-C echoes two characters after it.
    const room = (process.stderr.columns || 80) - 3;
    const width = Math.max(0, Math.min(MAX_BAR_WIDTH, room - `${label} [] 100%`.length));
    const bar = "#".repeat(Math.round(done * width)).padEnd(width, "-");
    this.terminal.showStatus(`${label} [${bar}] ${Math.floor(done * 100)}%`.slice(0, room));
  }
}
