import { unescape as percentDecode } from "node:querystring";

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

function suggestedBy(disposition: string): string {
  const encoded = /\bfilename\*\s*=\s*utf-8'[^']*'([^;\s]+)/i.exec(disposition)?.[1];
  if (encoded) return percentDecode(encoded);
  const [, quoted, bare] = /\bfilename\s*=\s*(?:"([^"]*)"|([^;\s]+))/i.exec(disposition) ?? [];
  return quoted ?? bare ?? "";
}
