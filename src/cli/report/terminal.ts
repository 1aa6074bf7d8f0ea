import { fstatSync, statSync, writeSync } from "node:fs";
import type { Environment } from "../../dirs/variables.js";
import { hasCode, systemError } from "../../errors.js";
import { inBatches } from "../../os/batches.js";
import { whenReady } from "../../os/descriptors.js";
import { printable } from "../../os/printable.js";

const STDOUT = 1;
const STDERR = 2;
const ERASE_LINE = "\r\x1b[K";
const COLOURS = { bold: 1, red: 31, green: 32, yellow: 33, cyan: 36 } as const;

export type Colour = keyof typeof COLOURS;
export type Paint = (colour: Colour, text: string) => string;

const plain: Paint = (_colour, text) => text;
const coloured: Paint = (colour, text) => `\x1b[${COLOURS[colour]}m${text}\x1b[0m`;

/** All output goes through here. Writes are synchronous, so nothing is lost at exit. */
export class Terminal {
  /** Hides the report and the notes, but no warning or error. */
  quiet = false;
  /** stdout gets one JSON document in place of lines. */
  json = false;
  readonly warnings: string[] = [];
  hasPrinted = false;
  private hasStatus = false;
  private captured?: unknown[];

  private constructor(
    /** stdout is a terminal. */
    readonly isShown: boolean,
    /** A person is watching stderr. */
    readonly isWatched: boolean,
    readonly canRedraw: boolean,
    readonly paintOut: Paint,
    readonly paintErr: Paint,
  ) {}

  static async open(env: Environment): Promise<Terminal> {
    const [out, err] = [await isTerminal(STDOUT), await isTerminal(STDERR)];
    const isCapable = env.TERM !== "dumb";
    const paint = isCapable && !env.NO_COLOR ? coloured : plain;
    return new Terminal(out, err, err && isCapable, out ? paint : plain, err ? paint : plain);
  }

  /** Text or bytes for stdout, exactly as given. */
  print(text: string | Uint8Array): void {
    this.showStatus("");
    this.hasPrinted = true;
    write(STDOUT, text);
  }

  /** What the command was asked for. Only the form that is printed is worked out. */
  answer(lines: () => Iterable<string>, document: () => unknown): void {
    if (this.json && this.captured) {
      this.captured.push(document());
      return;
    }
    const shown = this.json ? [JSON.stringify(document(), (_key, value) => value ?? null, 2)] : lines();
    for (const batch of inBatches(shown, "\n")) this.print(batch);
  }

  /** For a command that runs another: with --json, it gives that one's document, and does not print it. */
  async capturing(work: () => Promise<void>): Promise<unknown> {
    const earlier = this.warnings.splice(0);
    this.captured = [];
    try {
      await work();
      return this.captured[0];
    } finally {
      this.captured = undefined;
      this.warnings.unshift(...earlier);
    }
  }

  /** An account of what the command does, which --quiet hides. */
  report(lines: () => Iterable<string>, document: () => unknown): void {
    if (this.json || !this.quiet) this.answer(lines, document);
  }

  note(message: string): void {
    if (!this.quiet) this.tell(`${this.paintErr("cyan", "note:")} ${printable(message)}`);
  }

  /** What a verb has to say. */
  relay({ warnings = [], notes = [] }: { warnings?: readonly string[]; notes?: readonly string[] }): void {
    for (const warning of warnings) this.warn(warning);
    for (const note of notes) this.note(note);
  }

  warn(message: string): void {
    this.warnings.push(message);
    this.tell(`${this.paintErr("yellow", "warning:")} ${printable(message)}`);
  }

  tell(line: string): void {
    this.showStatus("");
    write(STDERR, `${line}\n`);
  }

  /** A line that the next output, or an empty status, erases. */
  showStatus(line: string): void {
    if (line || this.hasStatus) write(STDERR, ERASE_LINE + line);
    this.hasStatus = line !== "";
  }
}

/** Lines whose cells line up. */
export function columns(rows: readonly (readonly string[])[]): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths = cells[0]?.map((_, column) => cells.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0));
  return cells.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths?.[column] ?? 0))
      .join("  ")
      .trimEnd(),
  );
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** node:tty is slow to load, and a pipe, a file or /dev/null is known without it. */
async function isTerminal(fd: number): Promise<boolean> {
  const stats = fstatSync(fd);
  return (
    stats.isCharacterDevice() &&
    stats.rdev !== statSync("/dev/null", { throwIfNoEntry: false })?.rdev &&
    (await import("node:tty")).isatty(fd)
  );
}

function write(fd: number, text: string | Uint8Array): void {
  const bytes = typeof text === "string" ? Buffer.from(text) : text;
  for (let written = 0; written < bytes.length; ) {
    try {
      written += whenReady(() => writeSync(fd, bytes, written));
    } catch (error) {
      if (fd === STDERR || hasCode(error, "EPIPE")) return; // Nobody is listening, as after `| head`.
      throw systemError("write to standard output", error);
    }
  }
}
