import { directoryOf } from "../../dirs/resolve.js";
import { isVariable, PACKAGE_PLACEHOLDER, VARIABLE_NAMES, type Variable } from "../../dirs/variables.js";
import { suggest } from "../../input/suggest.js";
import { directoriesOf } from "../../verbs/site.js";
import { defineCommand } from "../command.js";
import { usageError } from "../parse.js";
import { columns } from "../report/terminal.js";
import { DIRECTORY_FLAGS, siteOptionsFrom } from "../shared-flags.js";

export default defineCommand({
  name: "dirs",
  group: "inspecting",
  summary: "Show the directory variables, and where each value came from",
  details: "With NAME, prints that variable's bare value.",
  operands: { usage: "[NAME]", most: 1, choices: VARIABLE_NAMES },
  examples: [
    ["All of them, for the system", "dirs --system"],
    ["One, for a script", "dirs bindir --prefix /opt/tools"],
  ],
  flags: DIRECTORY_FLAGS,

  async run(flags, [typed], context) {
    const { terminal } = context;
    const name = typed?.replaceAll("-", "_");
    if (name !== undefined && !isVariable(name))
      throw usageError(this, `unknown directory variable "${typed}"`, suggest(name, VARIABLE_NAMES));
    const directories = await directoriesOf(siteOptionsFrom(flags, context));
    const describe = (variable: Variable): { value?: string; origin: string; source?: string; setting: string } => {
      const { origin, source, text } = directories.settings[variable];
      return { value: directories.values[variable], origin, source, setting: text };
    };
    if (name !== undefined) {
      const value = directoryOf(directories, name, PACKAGE_PLACEHOLDER);
      return terminal.answer(
        () => [value],
        () => ({ name, ...describe(name) }),
      );
    }
    const rowOf = (variable: Variable): string[] => {
      const { value, origin, source, setting } = describe(variable);
      return [
        variable,
        value ?? "(unset)",
        [origin, source].filter(Boolean).join(" ") + (setting === value ? "" : `: ${setting}`),
      ];
    };
    terminal.answer(
      () => columns(VARIABLE_NAMES.map(rowOf)),
      () => ({
        scope: directories.scope,
        directories: Object.fromEntries(VARIABLE_NAMES.map((variable) => [variable, describe(variable)])),
      }),
    );
  },
});
