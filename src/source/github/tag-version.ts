/** "v1.2", "cli/v1.2", "jq-1.2", "@scope/tool@1.2" and "go1.2" are all 1.2. "nightly" is no version. */
export function versionOfTag(tag: string, project: string): string | undefined {
  const part = tag.split(/[/@]/).findLast((each) => /\d/.test(each)) ?? "";
  // A name may hold digits, as "k9s" and "sqlite3" do.
  const isNamed = part.toLowerCase().startsWith(project.toLowerCase()) && !/^\.\d/.test(part.slice(project.length));
  const rest = isNamed ? part.slice(project.length) : part;
  const [, version] =
    /^[a-z]*(\d+\.\d[\w.+~-]*)$/i.exec(rest) ??
    /(?:^|[-_.])v?(\d+(?:[.+~_-][\w.+~-]*|[a-z]\d*)?)$/i.exec(rest) ??
    /^[a-z]+(\d+)$/i.exec(rest) ??
    [];
  return version && /^[\d_]+$/.test(version) ? version.replaceAll("_", ".") : version;
}
