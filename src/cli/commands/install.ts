import { RinstallError } from "../../errors.js";
import { SHELLS } from "../../spec/kinds.js";
import { prepareInstall } from "../../verbs/install.js";
import { openSource } from "../../verbs/open.js";
import { changePackages } from "../change-packages.js";
import { defineCommand } from "../command.js";
import {
  CHANGE_FLAGS,
  commaSeparated,
  contradiction,
  PROJECT_FLAGS,
  REFRESH_FLAGS,
  SITE_FLAGS,
  siteOptionsFrom,
} from "../shared-flags.js";

export default defineCommand({
  name: "install",
  summary: "Install a project's files as its install.yml lists them",
  details:
    "Prints the plan, and applies it only with -y. The whole plan takes effect or none of it does. Edited configuration is kept, and any other edited file is set aside.",
  examples: [
    ["See what would happen", "install"],
    ["Install for the whole machine", "install --system -y"],
    ["Replace the installed version", "install --update -y"],
    ["Install a release, for a script to read the result", "install --update --tarball hello-1.0.tar.gz -y --json"],
    [
      "Stage files for a distribution's package",
      'install --packaging --destdir "$pkgdir" --prefix /usr --sysconfdir /etc -y',
    ],
  ],
  flags: {
    ...CHANGE_FLAGS,
    ...REFRESH_FLAGS,
    update: { names: "-U,--update", description: "Replace the installed version, if there is one" },
    force: { names: "-f,--force", description: "Replace files that the package does not own, setting them aside" },
    updateConfig: {
      names: "--update-config",
      description: "Replace existing configuration, setting edited files aside",
    },
    packaging: { names: "--packaging", description: "System scope and no record; needs a destdir" },
    skipRecord: {
      names: "--skip-pkginfo,--disable-uninstall",
      description: "Write no record, so no uninstall is possible",
    },
    ...PROJECT_FLAGS,
    tarball: { names: "--tarball", value: "FILE", description: "Install from a release archive" },
    completions: {
      names: "--completions",
      value: "SHELLS",
      repeatable: true,
      choices: SHELLS,
      description: "Only these shells' completions",
    },
    exclude: {
      names: "--exclude",
      value: "KIND|GLOB",
      repeatable: true,
      description: "Leave out a kind, or the sources that match",
    },
    userExtras: {
      names: "--user-extras",
      description: "Include man pages, docs, and fish and zsh completions in a user install",
    },
    ...SITE_FLAGS,
  },

  async run(flags, _operands, context) {
    const options = {
      ...flags,
      ...siteOptionsFrom(flags, context),
      record: !(flags.packaging || flags.skipRecord),
      packages: commaSeparated("--pkgs", flags.packages),
      completions: commaSeparated("--completions", flags.completions),
    };
    if (flags.packaging && !(flags.destdir ?? context.env.DESTDIR)) {
      throw new RinstallError("usage", "--packaging needs a destdir", { hint: "pass --destdir DIR, or set DESTDIR" });
    }
    if (flags.tarball !== undefined && flags.packageDir !== undefined)
      throw contradiction("--tarball", "--package-dir");
    const planner = await prepareInstall(await openSource(options), options);
    if (flags.packaging && planner.directories.settings.prefix.origin === "default") {
      context.terminal.note(
        "the prefix is /usr/local; a distribution's package usually passes --prefix /usr --sysconfdir /etc",
      );
    }
    await changePackages(planner, flags, context);
  },
});
