/** Files that list what all packages put in a directory. A program makes them, so no one package may own them. */
const SHARED_INDEXES = [
  /\/info\/dir(\.gz|\.old)?$/,
  /\/perllocal\.pod$/,
  /\/icons\/(hicolor|gnome|locolor)\/icon-theme\.cache$/,
  /\/applications\/mimeinfo\.cache$/,
  /\/glib-2\.0\/schemas\/gschemas\.compiled$/,
  /\/gio\/modules\/giomodule\.cache$/,
  /\/share\/mime\/(?!packages(\/|$))/,
  /\/man\/(\w+\/)?index\.db$/,
  /^\/etc\/ld\.so\.cache$/,
];

export function isSharedIndex(path: string): boolean {
  return SHARED_INDEXES.some((pattern) => pattern.test(path));
}
