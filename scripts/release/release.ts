// `npm run release` writes build/release/. Its arguments go to `rinstall package`.
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { parse, stringify } from "yaml";
import { license, version } from "../../package.json";
import { absoluteDirectoriesOf, findProgram } from "../../src/os/programs.js";
import { fetchRuntime, npmPack } from "./runtime.js";

const OUTPUT = resolve("build/release");
const WORK = resolve("build/release-work");
const PROJECT = `${WORK}/project`;
const NO_MAINTAINER = "The rinstall project <rinstall@example.org>";
const NATIVE = ["blake-hash", "xattr"].flatMap((name) => [name, `${name}-linux-x64-gnu`]);
const DESCRIPTION = `Declarative installer that never loses your edits
A project lists its files by purpose in install.yml. rinstall shows its plan,
installs all of it or nothing, and keeps a record for updating and removal.
This package has its own Node runtime.
`;

/** The root install.yml, with a launcher and a runtime in place of the machine's Node. */
function installYmlFor(maintainer: string): string {
  const own = parse(readFileSync("install.yml", "utf8")).pkgs.rinstall;
  const rinstall = {
    ...own,
    version,
    description: DESCRIPTION,
    license,
    maintainer,
    // The other two formats find the runtime's C++ library themselves.
    depends: { arch: ["gcc-libs"] },
    exe: [{ link: "@libdir@/rinstall/rinstall", dst: "rinstall", tmpl: true }],
    libs: [
      ...["rinstall", "node"].map((src) => ({ src, dst: "rinstall/", mode: "0755" })),
      { src: "start.cjs", dst: "rinstall/" },
      { ...own.libs.find(({ src }: { src: string }) => src === "dist"), dst: "rinstall/dist", mode: "0644" },
      { src: "node_modules", dst: "rinstall/node_modules", exclude: ["*.md", "*.d.ts"] },
    ],
    licenses: [...own.licenses, "LICENSE.node"],
  };
  return stringify({ rinstall: "0.5.0", pkgs: { rinstall } });
}

function assemble(maintainer: string): void {
  const natives = NATIVE.map((name) => `node_modules/@napi-rs/${name}`);
  for (const path of ["dist", "docs", "schemas", "config", "README.md", "LICENSE", ...natives])
    cpSync(path, `${PROJECT}/${path}`, { recursive: true, dereference: true });
  for (const name of ["rinstall", "start.cjs"]) cpSync(`scripts/release/${name}`, `${PROJECT}/${name}`);
  // Only the launcher starts it, and never with the machine's Node.
  writeFileSync(`${PROJECT}/dist/rinstall.js`, readFileSync("dist/rinstall.js", "utf8").replace(/^#!.*\n/, ""));
  const { program, licence } = fetchRuntime(WORK);
  renameSync(program, `${PROJECT}/node`);
  renameSync(licence, `${PROJECT}/LICENSE.node`);
  writeFileSync(`${PROJECT}/install.yml`, installYmlFor(maintainer));
}

/** The release packs itself, so one that does not start is never written. */
function rinstall(...words: string[]): void {
  execFileSync(`${PROJECT}/rinstall`, [...words, "-P", PROJECT], { cwd: OUTPUT, stdio: "inherit" });
}

try {
  if (process.platform !== "linux" || process.arch !== "x64") throw new Error("a release is made on Linux for x86-64");
  if (!findProgram("strip", absoluteDirectoriesOf(process.env.PATH)))
    throw new Error("strip is missing; install binutils");
  if (!process.env.MAINTAINER)
    console.warn(`warning: MAINTAINER is not set, so the packages name the placeholder "${NO_MAINTAINER}"`);
  for (const directory of [OUTPUT, WORK]) {
    rmSync(directory, { recursive: true, force: true });
    mkdirSync(directory, { recursive: true });
  }
  console.log(`Wrote ${npmPack(".", OUTPUT)}`);
  assemble(process.env.MAINTAINER || NO_MAINTAINER);
  rinstall("tarball", "--tarball-name", `rinstall-${version}-linux-x64`);
  const flags = process.argv.slice(2);
  rinstall(
    "package",
    ...(flags.some((flag) => /^--format\b/.test(flag)) ? [] : ["--format", "deb,rpm,arch"]),
    ...flags,
  );
} catch (error) {
  console.error(`error: ${(error as Error).message}`);
  process.exitCode = 1;
} finally {
  rmSync(WORK, { recursive: true, force: true });
}
