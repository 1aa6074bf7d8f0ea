import type { Place, RinstallError } from "../../errors.js";
import { printable } from "../../os/printable.js";
import type { Terminal } from "./terminal.js";

const EXCERPT_WIDTH = 160;
const MAX_JSON_LINE = 4096;

export function reportError(terminal: Terminal, error: RinstallError): void {
  if (terminal.json)
    terminal.answer(
      () => [],
      () => ({
        changed: false,
        error: errorDocumentOf(error),
      }),
    );
  tellError(terminal, error);
  if (error.problems) terminal.tell(`${error.problems.length} problems; nothing was changed.`);
}

export function errorDocumentOf(error: RinstallError): object {
  return { ...documentOf(error), problems: (error.problems ?? [error]).map(documentOf) };
}

/** `subject` goes before each message. */
export function tellError(terminal: Terminal, error: RinstallError, subject: string = ""): void {
  for (const { message, place, hint, output } of error.problems ?? [error]) {
    const where = place ? `${place.file}:${place.line}:${place.column}: ` : "";
    const lines = [
      `${terminal.paintErr("red", "error:")} ${printable(subject + where + message)}`,
      ...(place ? excerptOf(place) : []),
    ];
    if (output) lines.push(...output.split("\n").map((line) => `  > ${printable(line)}`));
    if (hint) lines.push(`  ${terminal.paintErr("cyan", "hint:")} ${printable(hint)}`);
    terminal.tell(lines.join("\n"));
  }
}

function documentOf({ code, message, hint, place, output }: RinstallError): object {
  // A file that is all one line would be repeated with each of its problems.
  const isLong = (place?.text?.length ?? 0) > MAX_JSON_LINE;
  return { code, message, hint, place: isLong ? { ...place, text: undefined } : place, output };
}

function excerptOf({ line, column, text }: Place): string[] {
  if (!text) return [];
  const start = text.length > EXCERPT_WIDTH ? Math.max(0, column - EXCERPT_WIDTH / 2) : 0;
  const indent = printable(text.slice(start, column - 1)).length;
  const gutter = `  ${line} | `;
  return [
    gutter + printable(text.slice(start, start + EXCERPT_WIDTH)),
    `${"| ".padStart(gutter.length)}${" ".repeat(indent)}^`,
  ];
}
