import { RinstallError } from "../../errors.js";
import type { SourceTree } from "../types.js";

/** For a file that is named as a jar, read as the zip that it is. Throws unless Java can run it. */
export async function assertRunnableJar(tree: SourceTree, name: string): Promise<void> {
  const manifest = tree.find("/META-INF/MANIFEST.MF");
  const [text] = manifest?.type === "file" ? await tree.read([manifest.path]) : [];
  if (/^Main-Class: /im.test(String(text))) return;
  throw new RinstallError(
    "invalid-source",
    `${name} is a Java library, and no program: its manifest names no Main-Class`,
    {
      hint: 'take the release\'s runnable jar, or list this one under "data" in an install.yml',
    },
  );
}
