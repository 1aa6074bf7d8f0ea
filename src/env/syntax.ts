import { RinstallError } from "../errors.js";

const MAX_NESTING = 64;
/** A semicolon, or any colon but a drive letter's. */
const WINDOWS_SEPARATOR = /;|:(?![/\\])|:(?<!(?:^|[:;\s])[A-Za-z]:)/;

export type Piece = string | Reference;

export interface Reference {
  name: string;
  operator?: ":-" | ":=" | ":?";
  /** What follows the operator. */
  operand: Piece[];
}

/** An open `${`. One that is no reference, such as `${V:+x}`, only keeps its `}` from closing another. */
interface Frame {
  opening: string;
  reference?: Reference;
  pieces: Piece[];
}

/** Splits text into literals and references, in one pass. Whatever is not a whole reference stays literal. */
export function parseReferences(text: string, bareNames: boolean): Piece[] {
  if (!text.includes("$")) return text ? [text] : [];
  const tokens = bareNames ? /\$\{(\w+)(\}|:[-=?])|\$\{|\}|\$([A-Za-z_]\w*)/g : /\$\{(\w+)(\}|:[-=?])|\$\{|\}/g;
  const frames: Frame[] = [{ opening: "", pieces: [] }];
  const top = (): Frame => frames.at(-1) as Frame;
  let position = 0;
  for (const { 0: token, 1: name, 2: ending, 3: bareName, index } of text.matchAll(tokens)) {
    if (index > position) top().pieces.push(text.slice(position, index));
    position = index + token.length;
    const whole = bareName ?? (ending === "}" ? name : undefined);
    if (whole !== undefined) {
      top().pieces.push({ name: whole, operand: [] });
    } else if (token !== "}") {
      const pieces: Piece[] = [];
      frames.push({
        opening: token,
        pieces,
        reference:
          name === undefined ? undefined : { name, operator: ending as Reference["operator"], operand: pieces },
      });
      if (frames.length > MAX_NESTING)
        throw new RinstallError("limit-exceeded", `references nest deeper than the limit of ${MAX_NESTING}`, {
          hint: "use more variables",
        });
    } else if (frames.length === 1) {
      top().pieces.push(token);
    } else {
      close(frames.pop() as Frame, top().pieces);
    }
  }
  if (position < text.length) top().pieces.push(text.slice(position));
  return frames.flatMap(({ opening, pieces }) => (opening ? [opening, ...pieces] : pieces));
}

function close({ opening, reference, pieces }: Frame, outer: Piece[]): void {
  for (const piece of reference ? [reference] : [opening, ...pieces, "}"]) outer.push(piece);
}

/** The text that parses to these pieces. */
export function formatReferences(pieces: readonly Piece[]): string {
  return pieces
    .map((piece) =>
      typeof piece === "string" ? piece : `\${${piece.name}${piece.operator ?? ""}${formatReferences(piece.operand)}}`,
    )
    .join("");
}

/** Drops empty and repeated entries, but only from what is plainly a list of paths: not from times, URLs or addresses. */
export function tidyPathList(text: string, isWindows: boolean): string {
  const separator = isWindows && text.includes(";") ? ";" : ":";
  if (!text.includes(separator) || /\n|^::\/\d+$/.test(text)) return text;
  // Only on Windows is this more likely a share after an empty entry than a URL with an empty scheme.
  if (!isWindows && text.startsWith("://")) return text;
  const entries = text
    .split(isWindows ? WINDOWS_SEPARATOR : ":")
    .map((entry) => entry.trim())
    .filter(Boolean);
  const isPath = (entry: string): boolean =>
    /^(([A-Za-z]:)?[/\\]|~|\.\.?$|[\w.-]*[A-Za-z_.][\w.-]*\/)/.test(entry.slice(0, 256));
  return entries.length > 0 && entries.every(isPath) ? [...new Set(entries)].join(separator) : text;
}
