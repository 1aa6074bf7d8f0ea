import { writeSync } from "node:fs";
import { hasCode, systemError } from "../errors.js";

const STDOUT = 1;
const STDERR = 2;

/** All output goes through here. Writes are synchronous, so nothing is lost at exit. */
export class Terminal {
  /** Hides the report and the notes, but no warning or error. */
  quiet = false;

  /** The result that the command was asked for, exactly as given. */
  print(text: string): void {
    write(STDOUT, text);
  }

  /** An account of what the command does. */
  report(lines: readonly string[]): void {
    if (!this.quiet && lines.length > 0) this.print(`${lines.join("\n")}\n`);
  }

  note(message: string): void {
    if (!this.quiet) this.tell(`note: ${printable(message)}`);
  }

  warn(message: string): void {
    this.tell(`warning: ${printable(message)}`);
  }

  tell(line: string): void {
    write(STDERR, `${line}\n`);
  }
}

const ESCAPES: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };
// biome-ignore lint/suspicious/noControlCharactersInRegex: these are what it escapes
const UNPRINTABLE = /[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g;

/** Escapes control characters, so that a file name cannot forge a line or drive the terminal. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => {
    const code = character.charCodeAt(0).toString(16).padStart(2, "0");
    return ESCAPES[character] ?? (code.length > 2 ? `\\u${code}` : `\\x${code}`);
  });
}

function write(fd: number, text: string): void {
  const bytes = Buffer.from(text);
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(fd, bytes, written);
    } catch (error) {
      if (hasCode(error, "EAGAIN")) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
      else if (fd === STDERR || hasCode(error, "EPIPE"))
        return; // Nobody is listening, as after `| head`.
      else throw systemError("write to standard output", error);
    }
  }
}
