import { hasCode, RinstallError } from "../../errors.js";
import { prepareInstall } from "../../verbs/install.js";
import { changePackages } from "../change-packages.js";
import { defineCommand } from "../command.js";
import {
  CHANGE_FLAGS,
  contradiction,
  MERGE_FLAGS,
  OTHER_SOURCE_FLAGS,
  PROJECT_FLAGS,
  REFRESH_FLAGS,
  SELECTION_FLAGS,
  SITE_FLAGS,
  SOURCE_FLAGS,
  selectionFrom,
  siteOptionsFrom,
  VERBOSE_FLAGS,
} from "../shared-flags.js";
import { projectFrom } from "../source.js";

export default defineCommand({
  name: "install",
  summary: "Install a project, a release archive, a URL or a staged tree",
  operands: { usage: "[SOURCE]", most: 1 },
  details:
    "SOURCE is a directory, an archive, a single program, a URL, or github:OWNER/REPO[@TAG] for a release on GitHub; by default it is the project in the working directory. Where SOURCE has no install.yml, its layout is guessed. Prints the plan, and applies it only with -y. The whole plan takes effect or none of it does. Edited configuration is kept, and any other edited file is set aside.",
  examples: [
    ["See what would happen", "install"],
    ["Install for the whole machine", "install --system -y"],
    ["Replace the installed version", "install --update -y"],
    ["Install a prebuilt release", "install ripgrep-14.1.1-x86_64-unknown-linux-musl.tar.gz -y"],
    ["Install the latest release on GitHub", "install github:BurntSushi/ripgrep -y"],
    ['Install what "make DESTDIR=$PWD/stage install" left', "install --staged stage --name tool -y"],
    [
      "Stage files for a distribution's package",
      'install --packaging --destdir "$pkgdir" --prefix /usr --sysconfdir /etc -y',
    ],
  ],
  flags: {
    ...CHANGE_FLAGS,
    update: { names: "-U,--update", description: "Replace the installed version, if there is one" },
    ...REFRESH_FLAGS,
    ...VERBOSE_FLAGS,
    force: {
      names: "-f,--force",
      group: "existing",
      description: "Replace files that the package does not own, setting them aside",
    },
    adopt: {
      names: "--adopt",
      group: "existing",
      description: "Take over files that are already there with the same content, and any configuration",
    },
    updateConfig: {
      names: "--update-config",
      group: "existing",
      description: "Replace existing configuration, setting edited files aside",
    },
    ...MERGE_FLAGS,
    noKeep: {
      names: "--no-keep",
      group: "existing",
      description: "Keep nothing of the old version, so no rollback is possible",
    },
    packaging: { names: "--packaging", group: "packaging", description: "System scope and no record; needs a destdir" },
    skipRecord: {
      names: "--skip-pkginfo,--disable-uninstall",
      group: "packaging",
      description: "Write no record, so no uninstall is possible",
    },
    ...PROJECT_FLAGS,
    ...OTHER_SOURCE_FLAGS,
    ...SOURCE_FLAGS,
    ...SELECTION_FLAGS,
    userExtras: {
      names: "--user-extras",
      group: "selection",
      description: "Include man pages, docs, and fish and zsh completions in a user install",
    },
    ...SITE_FLAGS,
  },

  async run(flags, [source], context) {
    const { update, force, adopt, updateConfig, mergeConfig, userExtras } = flags;
    const options = {
      ...siteOptionsFrom(flags, context),
      ...selectionFrom(flags),
      userExtras,
      update,
      force,
      adopt,
      updateConfig,
      mergeConfig,
      keep: !flags.noKeep,
      record: !(flags.packaging || flags.skipRecord),
    };
    if (flags.packaging && !(flags.destdir ?? context.env.DESTDIR)) {
      throw new RinstallError("usage", "--packaging needs a destdir", { hint: "pass --destdir DIR, or set DESTDIR" });
    }
    if (mergeConfig && updateConfig) throw contradiction("--merge-config", "--update-config");
    const project = await projectFrom(flags, source, context, flags.yes);
    const planner = await prepareInstall(project, options);
    if (flags.packaging && flags.staged === undefined && planner.directories.settings.prefix.origin === "default") {
      context.terminal.note(
        "the prefix is /usr/local; a distribution's package usually passes --prefix /usr --sysconfdir /etc",
      );
    }
    await changePackages(planner, flags, context).catch(async (error) => {
      const names = options.packages ?? project.spec.packages.map(({ name }) => name);
      if (hasCode(error, "conflict"))
        await (await import("../other-sites.js")).warnOfOtherRecords(names, flags, context);
      throw error;
    });
  },
});
