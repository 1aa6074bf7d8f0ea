import { isUtf8 } from "node:buffer";
import { unescape as percentDecode } from "node:querystring";
import { parse } from "content-disposition";

/** Names of a service's endpoint rather than of the file that it gives. */
const SAYS_NOTHING =
  /^(|\.+|\d+|downloads?|latest|stable|raw|get|file|content|(tar|zip)ball|.*\.(php|cgi|aspx?|jsp))$/i;

/** The name that the user gave comes first, so that a server cannot choose which package is updated. */
export function fileNameOf(given: URL, last: URL, disposition = ""): string {
  const names = [percentDecode(given.pathname), suggestedBy(disposition), percentDecode(last.pathname)].map((path) =>
    path.replace(/^.*[/\\]/s, "").replace(/\p{Cc}/gu, ""),
  );
  return names.find((name) => !SAYS_NOTHING.test(name)) ?? "download";
}

/** Some servers leave out the type, and some do not escape the backslashes of a path, which `multipart` allows for. */
function suggestedBy(disposition: string): string {
  const name = parse(`attachment; ${disposition}`, { multipart: true }).parameters.filename ?? "";
  // Node gives a header's bytes as Latin-1, but most servers mean UTF-8.
  const bytes = Buffer.from(name, "latin1");
  return bytes.toString("latin1") === name && isUtf8(bytes) ? bytes.toString() : name;
}
