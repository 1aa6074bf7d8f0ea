// The schemas that follow from the tables of kinds and directory variables. `npm run schemas` writes them out.

import { defaultOf, VARIABLE_NAMES, VARIABLES } from "../src/dirs/variables.js";
import { PACKAGE_FORMATS, type PackageFormat, RELATION_KEYS, type RelationKey } from "../src/spec/facts.js";
import { isAtLeast, KINDS, type Kind, SYSTEMS, VAR_NAME, VERSIONS, type Version } from "../src/spec/kinds.js";

type Schema = Record<string, unknown>;

const DIALECT = "http://json-schema.org/draft-07/schema#";
// rinstall keeps `1.10` and `true` as names, but an editor's parser makes a number and a boolean of them.
const TEXT = ["string", "number", "boolean"];
const OPTIONAL_TEXT = [...TEXT, "null"];

const ref = (name: string): Schema => ({ $ref: `#/definitions/${name}` });
const flag = (description: string): Schema => ({ type: ["boolean", "null"], description });
const matching = (pattern: string, patternErrorMessage: string): Schema => ({ pattern, patternErrorMessage });
const branch = (condition: Schema, then: Schema, otherwise: Schema): Schema => ({
  if: condition,
  then,
  else: otherwise,
});
const listOf = (description: string, item: Schema): Schema => ({
  description,
  ...branch({ type: ["array", "null"] }, { items: item }, item),
});
const closedMap = (properties: Schema): Schema => ({ additionalProperties: false, properties });

const SOURCE: Schema = {
  type: TEXT,
  minLength: 1,
  description: "A file or directory, relative to the project.",
  ...matching("^(?!/)", "A source is relative to the project: remove the leading /."),
};

const PACKAGE_NAME: Schema = {
  type: "string",
  ...matching(
    "^(?!\\.\\.?$)[^/]+$",
    'A package name becomes a directory name: it cannot be empty, "." or "..", or hold a /.',
  ),
};

const PACKAGE_TYPE: Schema = {
  enum: ["default", "custom", "rust", null],
  description: 'With "rust", sources are looked for in cargo\'s output first.',
};

function iconField(description: string, type: string[] = OPTIONAL_TEXT): Schema {
  const rule = matching(
    "^(?!/)(?!([\\s\\S]*/)?\\.\\.(/|$))[\\s\\S]",
    "An icon's theme, dimensions and type are directories inside icons/.",
  );
  return { type, description, ...rule };
}

const GLOB: Schema = { type: TEXT, minLength: 1, description: "A glob, relative to the entry's directory." };

const KEYS_OF_0_3: Schema = {
  exclude: listOf("Globs of what to leave out of a directory or glob entry.", GLOB),
  mode: {
    type: ["string", "integer", "null"],
    description: "The mode of each of the entry's files, always in octal.",
    ...matching("^(0o?)?[0-7]{3,4}$", 'A mode is three or four octal digits, as in "0640".'),
  },
  optional: flag("Skip the entry if its source is missing."),
};

const account = (description: string): Schema => ({
  type: ["string", "integer", "null"],
  description,
  ...matching("^[^\\s:/-][^\\s:/]*$", "An account's name holds no blank, colon or slash."),
});

const CONDITIONS: Schema = {
  scope: { enum: ["system", "user", null], description: "Install the entry only in this scope." },
  os: listOf("Install the entry only on these systems.", { enum: Object.keys(SYSTEMS) }),
};

const OWNERS: Schema = {
  owner: account("The user to give it to. Takes root, or fakeroot under a destdir."),
  group: account("The group to give it to."),
};

const KEYS_OF_0_4: Schema = {
  ...OWNERS,
  replace: {
    type: ["object", "null"],
    description: "Literal text, and the text to put in its place. Placeholders are filled in the new text.",
    propertyNames: { minLength: 1 },
    additionalProperties: { type: OPTIONAL_TEXT, description: "The new text." },
  },
  "follow-links": flag("Install what the symlinks in a directory or glob lead to, in place of the links."),
  flatten: flag("Install a glob's matches by their base names. With one match, dst may rename it."),
  gzip: flag("Compress each file, reproducibly, and add .gz to its name."),
};

const wholePath = (version: Version): Schema => ({
  type: "string",
  description:
    'The whole path. It starts with a placeholder, as in "@sysconfdir@/pam.d/tool", or with / for system installs only.',
  ...matching(
    isAtLeast(version, "0.5.0") ? "^(/|@[\\w-]+@)" : "^(/|@\\w+@)",
    'This path starts with a placeholder, as in "@sysconfdir@/pam.d/tool", or with /.',
  ),
});

function varsNamed(name: string, characters: string): Schema {
  return {
    type: ["object", "null"],
    description:
      "The package's own placeholders, for templates, dst, link and replace. --set NAME=VALUE overrides one.",
    propertyNames: {
      type: "string",
      ...matching(
        `^(?!(${["version", "pam_moduledirs", ...VARIABLE_NAMES].join("|")})$)${name}$`,
        `A var's name has ${characters}, and is not that of a directory variable, or version.`,
      ),
    },
    additionalProperties: { type: OPTIONAL_TEXT, description: "Its value, which may hold other placeholders." },
  };
}

const PACKAGE_KEYS_OF_0_4: Schema = {
  version: {
    description: "The program's version. It is recorded, and is @version@.",
    ...branch(
      { type: "object" },
      {
        ...closedMap({ from: { ...SOURCE, description: "A Cargo.toml, a package.json or a file of one line." } }),
        required: ["from"],
      },
      {
        type: [...OPTIONAL_TEXT, "object"],
        description: "A version is text, or { from: FILE }.",
        ...matching("^[^\\u0000-\\u001f]+$", "A version is one line of text."),
      },
    ),
  },
  vars: varsNamed("[A-Za-z_]\\w*", "letters, digits and _"),
};

// A block scalar ends in a newline.
const LINE = "[^\\u0000-\\u001f]*\\n?$";
const oneLine = (description: string): Schema => ({
  type: OPTIONAL_TEXT,
  description,
  ...matching(`^${LINE}`, `Write one line. ${description}`),
});

const FORMATS: Record<PackageFormat, string> = {
  deb: "Only for the .deb.",
  rpm: "Only for the .rpm.",
  arch: "Only for the Arch package.",
};

const RELATIONS: Record<RelationKey, string> = {
  depends: "The packages that it needs.",
  recommends: "The packages that it works better with.",
  conflicts: "The packages that cannot be installed beside it.",
  provides: "Other names by which packages may depend on it.",
  replaces: "The packages that it takes the place of.",
};

function relation(description: string): Schema {
  const hint = 'An item names a package on one line, as in "less", "git >= 2.30" or "gawk | mawk".';
  const item = { type: TEXT, description: hint, ...matching(`^(?=.*\\S)${LINE}`, hint) };
  const byFormat = Object.fromEntries(PACKAGE_FORMATS.map((format) => [format, listOf(FORMATS[format], item)]));
  return {
    description: `${description} A list, or a map of lists by format: ${PACKAGE_FORMATS.join(", ")}.`,
    ...branch({ type: "object" }, closedMap(byFormat), listOf("For every format.", item)),
  };
}

const LICENSE = 'The licence\'s name, as in "MIT OR Apache-2.0". Its files go under "licenses".';

const PACKAGE_KEYS_OF_0_5: Schema = {
  vars: varsNamed(VAR_NAME, "letters, digits, _ and -"),
  description: { type: OPTIONAL_TEXT, description: "What the package is. The first line is its summary." },
  license: {
    ...oneLine(LICENSE),
    ...matching(`^(?!(.*/)?(LICEN[CS]ES?|COPYING)([-._/]\\S*)?$)(?!\\S*\\.(md|txt)$)${LINE}`, LICENSE),
  },
  homepage: oneLine('The project\'s web address, as in "https://example.org/tool".'),
  maintainer: oneLine('Who answers for the package, as in "Tool Project <tool@example.org>".'),
  ...Object.fromEntries(RELATION_KEYS.map((key) => [key, relation(RELATIONS[key])])),
};

function directoryEntry(version: Version): Schema {
  const mode = { ...(KEYS_OF_0_3.mode as Schema), description: "The mode that it is made with, always in octal." };
  return branch(
    { type: "object" },
    { ...closedMap({ dst: wholePath(version), mode, ...OWNERS, ...CONDITIONS }), required: ["dst"] },
    wholePath(version),
  );
}

function fileEntry(version: Version): Schema {
  const keys = {
    dst: wholePath(version),
    config: flag("Users edit this file, so an update or uninstall keeps their changes."),
  };
  const whole = {
    type: "object",
    required: ["dst"],
    properties: { dst: { description: wholePath(version).description } },
    description: "An entry of files is a map with dst, and src or link.",
  };
  return { allOf: [whole, entry(version, keys)] };
}

function entry(version: Version, extraKeys: Schema = {}): Schema {
  const isRecent = isAtLeast(version, "0.4.0");
  const keys = {
    src: SOURCE,
    dst: {
      type: OPTIONAL_TEXT,
      description: "A new name, or with a trailing / a subdirectory, inside the kind's directory.",
      ...matching(
        "^(?!/)",
        "dst is relative to the kind's directory; a directory is marked by a trailing /, not a leading one.",
      ),
    },
    tmpl: flag("Replace @prefix@ and the other directory variables in the content."),
    ...(isRecent && CONDITIONS),
    ...extraKeys,
  };
  const bare = { ...SOURCE, type: [...TEXT, "object"], description: "An entry is a source path, or a map with src." };
  if (!isAtLeast(version, "0.3.0")) return branch({ type: "object" }, { ...closedMap(keys), required: ["src"] }, bare);

  const { src: _src, ...linkKeys } = {
    ...keys,
    link: { type: TEXT, minLength: 1, description: "Makes the entry a symlink with this text." },
    ...(isAtLeast(version, "0.5.0") && {
      wrapper: flag("Write a script that runs the target in place, or a .jar with Java, rather than a symlink."),
    }),
    dst: extraKeys.dst ?? { ...keys.dst, type: TEXT, description: "The symlink's name, inside the kind's directory." },
    tmpl: flag(
      isRecent
        ? "Make an absolute link relative."
        : "Replace the directory variables in the link's text, and make an absolute result relative.",
    ),
  };
  const link = { ...closedMap(linkKeys), required: ["dst"] };
  const source = {
    ...closedMap({ ...keys, ...KEYS_OF_0_3, ...(isRecent && KEYS_OF_0_4), link: linkKeys.link }),
    required: ["src"],
  };
  return branch({ type: "object" }, branch({ required: ["link"] }, link, source), bare);
}

function iconEntry(version: Version): Schema {
  const takesThemes = isAtLeast(version, "0.4.0");
  const dimensions = `The icon's size, such as 48x48 or scalable. Only icons with pixmaps: true${takesThemes ? ", and directories laid out like a theme," : ""} go without.`;
  const keys = {
    theme: iconField("The icon theme; hicolor by default."),
    dimensions: iconField(dimensions),
    type: iconField("The icon's context; apps by default."),
    pixmaps: flag("Install into pixmaps, outside any theme."),
  };
  if (takesThemes) return entry(version, keys);
  const isPixmap = { required: ["pixmaps"], properties: { pixmaps: { const: true } } };
  const isThemed = { required: ["dimensions"], properties: { dimensions: { type: TEXT, description: dimensions } } };
  return { allOf: [entry(version, keys), branch(isPixmap, {}, isThemed)] };
}

function definitions(version: Version): Schema {
  const entries = {
    entry: entry(version),
    packageEntry: entry(version, { "use-pkg-name": flag("false drops the package's own directory from the path.") }),
    iconEntry: iconEntry(version),
    ...(isAtLeast(version, "0.4.0") && { filesEntry: fileEntry(version), directoriesEntry: directoryEntry(version) }),
  };
  const lists = Object.keys(entries).map((name) => [
    `${name}List`,
    branch({ type: ["array", "null"] }, { items: ref(name) }, ref(name)),
  ]);
  return { ...entries, ...Object.fromEntries(lists) };
}

function kindKeys(kinds: readonly Kind[], version: Version): Schema {
  const keys: Schema = {};
  const shells: Schema = {};
  for (const kind of kinds) {
    const isAnywhere = kind.layout === "anywhere";
    const list = isAnywhere
      ? `${kind.key}EntryList`
      : kind.layout === "icon"
        ? "iconEntryList"
        : kind.packageDirectory
          ? "packageEntryList"
          : "entryList";
    const directory = [kind.variable, kind.subdirectory].filter(Boolean).join("/");
    const aside =
      kind.key === "licenses" && isAtLeast(version, "0.5.0") ? ' The licence\'s name goes in "license".' : "";
    const schema = {
      description: `${kind.description}, ${isAnywhere ? "each with its whole path" : `installed under ${directory}`}.${aside}`,
      allOf: [ref(list)],
    };
    const [key, shell] = kind.key.split(".") as [string, string?];
    if (shell) shells[shell] = schema;
    else for (const name of [key, ...(kind.aliases ?? [])]) keys[name] = schema;
  }
  return {
    ...keys,
    completions: { type: ["object", "null"], description: "Completions, by shell.", ...closedMap(shells) },
  };
}

function installSchema(version: Version): Schema {
  const kinds = KINDS.filter((kind) => !kind.flatOnly && isAtLeast(version, kind.since));
  const name = { type: OPTIONAL_TEXT, description: "Ignored: the key above names the package." };
  return {
    $schema: DIALECT,
    title: `install.yml ${version}`,
    description: 'An install.yml holds the keys "rinstall" and "pkgs".',
    type: "object",
    required: ["rinstall", "pkgs"],
    ...closedMap({
      rinstall: {
        type: ["string", "number"],
        description: `The version of this format, as in "rinstall: ${version}".`,
      },
      pkgs: {
        type: "object",
        description: "The packages, by name.",
        minProperties: 1,
        propertyNames: PACKAGE_NAME,
        additionalProperties: {
          type: ["object", "null"],
          description: "A package lists its files by kind.",
          ...closedMap({
            name,
            type: PACKAGE_TYPE,
            ...(isAtLeast(version, "0.4.0") && PACKAGE_KEYS_OF_0_4),
            ...(isAtLeast(version, "0.5.0") && PACKAGE_KEYS_OF_0_5),
            ...kindKeys(kinds, version),
          }),
        },
      },
    }),
    definitions: definitions(version),
  };
}

function flatSchema(): Schema {
  return {
    $schema: DIALECT,
    title: "install.yml, flat format",
    type: "object",
    required: ["name"],
    ...closedMap({
      name: { ...PACKAGE_NAME, description: "The package's name." },
      version: {
        type: OPTIONAL_TEXT,
        description: "The program's version.",
        ...matching("^[^/]*$", "A version holds no /."),
      },
      rinstall: { type: ["string", "number"], description: "The version of rinstall that the file was written for." },
      type: PACKAGE_TYPE,
      program_type: PACKAGE_TYPE,
      ...kindKeys(
        KINDS.filter((kind) => isAtLeast("0.2.0", kind.since)),
        "0.2.0",
      ),
    }),
    definitions: definitions("0.2.0"),
  };
}

function configSchema(): Schema {
  const variables = VARIABLE_NAMES.map((name) => {
    const defaults = `${defaultOf(name, "system")} for the system, ${defaultOf(name, "user")} for a user`;
    return [name, { type: ["string", "null"], description: `${VARIABLES[name].description}. By default ${defaults}.` }];
  });
  return {
    $schema: DIALECT,
    title: "rinstall.yml",
    description: 'Each line sets a directory variable, as in "prefix: /opt".',
    type: "object",
    ...closedMap(Object.fromEntries(variables)),
  };
}

export const GENERATED_SCHEMAS: Record<string, Schema> = {
  ...Object.fromEntries(VERSIONS.map((version) => [`install-${version}`, installSchema(version)])),
  "install-flat": flatSchema(),
  rinstall: configSchema(),
};
