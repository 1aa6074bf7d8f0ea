/** Files that list what all packages put in a directory. A program makes them, so no one package may own them. */
const SHARED_INDEXES: readonly [pattern: RegExp, command?: string][] = [
  [/\/info\/dir(\.gz|\.old)?$/, "install-info"],
  [/\/perllocal\.pod$/],
  [/\/icons\/[^/]+\/icon-theme\.cache$/, "gtk-update-icon-cache"],
  [/\/applications\/mimeinfo\.cache$/, "update-desktop-database"],
  [/\/glib-2\.0\/schemas\/gschemas\.compiled$/, "glib-compile-schemas"],
  [/\/gio\/modules\/giomodule\.cache$/, "gio-querymodules"],
  [/\/share\/mime\/(?!packages(\/|$))/, "update-mime-database"],
  [/\/man\/(\w+\/)?index\.db$/, "mandb"],
  [/^\/etc\/ld\.so\.cache$/, "ldconfig"],
];

/** If the file at this final path is such an index, the program that makes it. */
export function sharedIndexAt(path: string): { maker?: string } | undefined {
  const index = SHARED_INDEXES.find(([pattern]) => pattern.test(path));
  return index && { maker: index[1] };
}
