import { damaged, unsupported } from "../failures.js";

const [SPACE, NEWLINE, EQUALS] = [0x20, 0x0a, 0x3d];

/** What extended headers say in place of a member's own. A key set to undefined takes back a global value. */
export interface Overrides {
  path?: Buffer;
  linkTarget?: Buffer;
  size?: number;
  mtime?: number;
  sparse?: PaxSparse;
}

export interface PaxSparse {
  /** The real name; the header's is made up, for programs that know nothing of holes. */
  path?: Buffer;
  size?: number;
  major?: number;
  minor?: number;
  /** Offsets and lengths in turn. From version 1.0 on they precede the content instead. */
  map: number[];
}

/** Keys that change neither names, content nor times, such as owners and attributes, are passed over. */
export function overridesOf(body: Buffer): Overrides {
  const overrides: Overrides = {};
  const sparse = (): PaxSparse => {
    overrides.sparse ??= { map: [] };
    return overrides.sparse;
  };
  for (const [key, value] of recordsOf(body)) {
    const given = value.length > 0 ? value : undefined;
    switch (key) {
      case "path":
        overrides.path = given;
        break;
      case "linkpath":
        overrides.linkTarget = given;
        break;
      case "size":
        overrides.size = given && decimalOf(given.toString());
        break;
      case "mtime":
        overrides.mtime = given && Number(given.toString()) * 1000;
        break;
      case "GNU.sparse.name":
        sparse().path = given;
        break;
      case "GNU.sparse.size":
      case "GNU.sparse.realsize":
        sparse().size = decimalOf(value.toString());
        break;
      case "GNU.sparse.major":
        sparse().major = decimalOf(value.toString());
        break;
      case "GNU.sparse.minor":
        sparse().minor = decimalOf(value.toString());
        break;
      case "GNU.sparse.offset":
      case "GNU.sparse.numbytes":
        sparse().map.push(decimalOf(value.toString()));
        break;
      case "GNU.sparse.map":
        sparse().map = given?.toString().split(",").map(decimalOf) ?? [];
        break;
      case "GNU.volume.filename":
        throw unsupported("several volumes");
      case "SUN.holesdata":
        throw unsupported("the sparse format of Solaris");
    }
  }
  return overrides;
}

export function decimalOf(text: string): number {
  if (/^\d{1,20}$/.test(text)) return Number(text);
  throw damaged("an extended header or sparse map holds an invalid number");
}

/** Each is "LENGTH KEY=VALUE\n". Only the length ends a value, which may hold any byte. */
function* recordsOf(body: Buffer): Generator<[string, Buffer]> {
  for (let start = 0; start < body.length && body[start] !== 0; ) {
    const space = body.indexOf(SPACE, start);
    const end = start + decimalOf(body.toString("latin1", start, space));
    const equals = body.indexOf(EQUALS, space);
    if (equals < 0 || equals >= end || body[end - 1] !== NEWLINE) throw damaged("an extended header is malformed");
    yield [body.toString("latin1", space + 1, equals), body.subarray(equals + 1, end - 1)];
    start = end;
  }
}
