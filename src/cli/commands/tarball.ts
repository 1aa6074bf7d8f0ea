import { basename, posix, resolve } from "node:path";
import { writeOutput } from "../../apply/output.js";
import { RinstallError } from "../../errors.js";
import { selectPackages } from "../../layout/selection.js";
import { withoutTrailingSlash } from "../../os/paths.js";
import { printable } from "../../os/printable.js";
import { releaseContents } from "../../pack/tarball/contents.js";
import { packArchive } from "../../pack/tarball/write.js";
import { Disk } from "../../plan/disk/disk.js";
import { openProject, throwWithDoubts } from "../../source/project.js";
import { readVersions } from "../../source/version.js";
import { interruptibly } from "../carry-out.js";
import { defineCommand } from "../command.js";
import { usageError } from "../parse.js";
import { commaSeparated, GLOBAL_FLAGS, PROJECT_FLAGS } from "../shared-flags.js";

const SUFFIX = ".tar.gz";

export default defineCommand({
  name: "tarball",
  group: "authoring",
  summary: "Pack a release archive",
  details:
    'Writes NAME.tar.gz with install.yml and every source that it lists, for "rinstall install --tarball". The same sources always give the same bytes; the files\' time is $SOURCE_DATE_EPOCH, or 0.',
  examples: [["Pack a release", "tarball --tarball-name hello-1.0"]],
  flags: {
    name: { names: "--tarball-name", value: "NAME", description: "The archive to write; required" },
    directoryName: {
      names: "--directory-name",
      value: "NAME",
      description: "Its top directory; by default the archive's name",
    },
    ...PROJECT_FLAGS,
    ...GLOBAL_FLAGS,
  },

  async run(flags, _operands, { cwd, env, terminal }) {
    if (!flags.name) throw usageError(this, "tarball needs --tarball-name NAME");
    const name = flags.name.endsWith(SUFFIX) ? flags.name : flags.name + SUFFIX;
    const top = withoutTrailingSlash(posix.normalize(flags.directoryName ?? basename(name).slice(0, -SUFFIX.length)));
    if (top.startsWith("/") || top.split("/").includes(".."))
      throw usageError(this, `the directory name ${top} leads out of the archive`);
    const mtime = releaseTime(env.SOURCE_DATE_EPOCH);

    const project = await openProject({ ...flags, cwd, env });
    await readVersions(project.spec.packages, project.sources);
    const path = new Disk().locationOf(resolve(cwd, name));
    const items = await releaseContents(
      project,
      selectPackages(project.spec, commaSeparated("--pkgs", flags.packages)),
      path,
    ).catch((error) => throwWithDoubts(error, project));
    const mode = 0o666 & ~process.umask();
    await interruptibly(terminal, {}, ({ signal }) =>
      writeOutput(path, packArchive(items, top, mtime), { mode, signal }),
    );
    for (const warning of project.spec.warnings) terminal.warn(warning);
    terminal.report(
      () => [`Wrote ${printable(name)}`],
      () => ({ path, members: items.map((item) => top + item.path), warnings: terminal.warnings }),
    );
  },
});

function releaseTime(epoch: string | undefined): Date {
  if (/^\d{0,10}$/.test(epoch ?? "")) return new Date(Number(epoch ?? 0) * 1000);
  throw new RinstallError("invalid-input", `SOURCE_DATE_EPOCH is "${epoch}", which is not a time`, {
    hint: "set it to whole seconds since 1970",
  });
}
