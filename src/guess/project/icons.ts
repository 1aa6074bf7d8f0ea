// The icons that a desktop looks for. An application loads the others itself, or has them compiled in.

import type { Found } from "../found.js";
import { ICON_DIRECTORY, icon } from "../icon.js";
import { type Guess, omit } from "../proposal.js";

const IMAGE = /\.(png|svg|xpm)$/;
const IN_THEME = /^((?:.*\/)?hicolor)\/(\d+x\d+(@\d)?|scalable|symbolic)\/[^/]+$/;

export function iconsAmong(files: readonly Found[], desktopFiles: readonly Found[], project: string): Guess[] {
  const asked = desktopFiles.flatMap(({ head }) => /^Icon=([^/\s@]+?)(\.(png|svg|xpm))?\s*$/m.exec(head())?.[1] ?? []);
  const images = files.filter(({ name }) => IMAGE.test(name));
  const stemOf = ({ name }: Found): string => name.replace(IMAGE, "").replace(/-symbolic$/, "");
  const themeOf = ({ directory }: Found): string | undefined => IN_THEME.exec(directory)?.[1];
  const isWanted = (file: Found): boolean =>
    asked.includes(stemOf(file)) || (themeOf(file) !== undefined && stemOf(file) === project);

  const missing = [...new Set(asked)].filter((name) => !images.some((file) => stemOf(file) === name));
  const standIn = missing.length === 1 && images.some((file) => stemOf(file) === "icon") ? missing.pop() : undefined;
  const guesses: Guess[] = missing.map((name) => omit({ path: `the icon ${name}` }, "no image has that name"));
  for (const file of images) {
    const theme = themeOf(file);
    if (
      theme &&
      isWanted(file) &&
      files.every((other) => !other.path.startsWith(`${theme}/`) || (IMAGE.test(other.name) && isWanted(other)))
    ) {
      // Each of its files says so, and one of them is kept.
      guesses.push({ key: "icons", fields: { src: theme } });
    } else if (isWanted(file) || (standIn && file.name.replace(IMAGE, "") === "icon")) {
      const name = isWanted(file) ? file.name.replace(IMAGE, "").split(".").at(-1) : standIn;
      guesses.push(icon(file, name as string) ?? omit(file, "its size is not known"));
    } else if (ICON_DIRECTORY.test(file.directory)) {
      guesses.push(omit(file, "no desktop file names it"));
    }
  }
  return guesses;
}
