import { lutimesSync } from "node:fs";
import { HABITS } from "../package/habits.js";
import { buildWith } from "../package/tools.js";
import type { Format } from "../package/types.js";
import { controlFilesOf } from "./control.js";
import { withDocuments } from "./documents.js";
import { libraryDependenciesOf } from "./libraries.js";

export const DEB: Format = {
  name: "deb",
  habits: HABITS.deb,
  fileNameOf: ({ name, version, release }, architecture) => `${name}_${version}-${release}_${architecture}.deb`,
  complete: withDocuments,

  async write(parcel, siblings, workshop) {
    const { about, root } = parcel;
    const { scratch, directory, notes } = workshop;
    if (about.details.length === 0)
      notes.push(`the description of ${about.ownName} is one line; lintian wants more lines after that summary`);
    const control = `${root}/DEBIAN`;
    const written = [root, control];
    for (const [name, text] of Object.entries(
      controlFilesOf(parcel, await libraryDependenciesOf(parcel, siblings, workshop)),
    ))
      if (text) written.push(scratch.write(`${control}/${name}`, text, text.startsWith("#!") ? 0o755 : 0o644));
    for (const location of written) lutimesSync(location, about.time, about.time);
    // Ubuntu's dpkg would choose zstd, which Debian 11 cannot read.
    const output = `${directory}/package.deb`;
    await buildWith(["dpkg-deb", "--root-owner-group", "-Zxz", "--build", root, output], parcel, workshop);
    return output;
  },
};
