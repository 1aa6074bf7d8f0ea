import { basename, posix } from "node:path";
import { withoutTrailingSlash } from "../../os/paths.js";
import { printable } from "../../os/printable.js";
import { prepareTarball } from "../../verbs/tarball.js";
import { interruptibly } from "../carry-out.js";
import { defineCommand } from "../command.js";
import { usageError } from "../parse.js";
import { GLOBAL_FLAGS, PROJECT_FLAGS, packagesFrom } from "../shared-flags.js";
import { projectOptionsFrom } from "../source.js";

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

  async run(flags, _operands, context) {
    const { terminal } = context;
    if (!flags.name) throw usageError(this, "tarball needs --tarball-name NAME");
    const name = flags.name.endsWith(SUFFIX) ? flags.name : flags.name + SUFFIX;
    const top = withoutTrailingSlash(posix.normalize(flags.directoryName ?? basename(name).slice(0, -SUFFIX.length)));
    if (top.startsWith("/") || top.split("/").includes(".."))
      throw usageError(this, `the directory name ${top} leads out of the archive`);

    const project = projectOptionsFrom(flags, context);
    const { path, members, warnings, write } = await prepareTarball({
      project,
      packages: packagesFrom(flags),
      name,
      top,
    });
    await interruptibly(terminal, {}, ({ signal }) => write(signal));
    terminal.relay({ warnings });
    terminal.report(
      () => [`Wrote ${printable(name)}`],
      () => ({ path, members, warnings: terminal.warnings }),
    );
  },
});
