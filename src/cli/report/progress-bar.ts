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
const SHUTTLE = "###";

/** Shows progress on stderr, once the command has taken long enough for someone to wonder. */
export class ProgressBar {
  /** Only the newest is drawn, as when a source has to be downloaded before it is read. */
  private static readonly open: ProgressBar[] = [];
  private latest?: Progress | "reading";
  private readonly timer = setInterval(() => this.draw(), REDRAW_MS).unref();

  private constructor(private readonly terminal: Terminal) {
    ProgressBar.open.push(this);
  }

  /** Nothing, where nobody would see it. */
  static on(terminal: Terminal): ProgressBar | undefined {
    return terminal.canRedraw && !terminal.quiet ? new ProgressBar(terminal) : undefined;
  }

  update(progress: Progress | "reading"): void {
    this.latest = progress;
  }

  close(): void {
    clearInterval(this.timer);
    ProgressBar.open.splice(ProgressBar.open.indexOf(this), 1);
    this.terminal.showStatus("");
  }

  private draw(): void {
    const now = performance.now();
    if (!this.latest || now < APPEAR_AFTER_MS || ProgressBar.open.at(-1) !== this) return;
    // A line that wraps could not be erased, and Ctrl-C echoes two characters after it.
    const room = (process.stderr.columns || 80) - 3;
    const width = Math.max(0, Math.min(MAX_BAR_WIDTH, room - "Fetching [] 100%".length));
    const line = this.latest === "reading" ? shuttleOf(now, width) : barOf(this.latest, width);
    this.terminal.showStatus(line.slice(0, room));
  }
}

/** Shows that the source is being read. How much is left is not known. */
export async function whileReading<T>(terminal: Terminal, read: () => Promise<T>): Promise<T> {
  const bar = ProgressBar.on(terminal);
  bar?.update("reading");
  try {
    return await read();
  } finally {
    bar?.close();
  }
}

function barOf({ phase, fraction }: Progress, width: number): string {
  const [label, from, to] = PHASES[phase];
  const done = from + (to - from) * fraction;
  return `${label} [${"#".repeat(Math.round(done * width)).padEnd(width, "-")}] ${Math.floor(done * 100)}%`;
}

function shuttleOf(now: number, width: number): string {
  const before = "-".repeat(Math.floor(now / REDRAW_MS) % Math.max(1, width - SHUTTLE.length + 1));
  return `Reading  [${(before + SHUTTLE).padEnd(width, "-")}] ${Math.floor(now / 1000)} s`;
}
