import { type Command, type Flag, namesOf } from "../src/cli/command.js";

const quote = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
const flagsOf = ({ flags }: Command): Flag[] => Object.values(flags);

function bash(commands: readonly Command[]): string {
  const offer = (flag: Flag): string =>
    flag.choices
      ? `-W ${quote(flag.choices.join(" "))}`
      : flag.value === "DIR"
        ? "-d"
        : flag.value === "FILE"
          ? "-f"
          : "-W ''";
  const cases = commands.map((command) => {
    const values = flagsOf(command)
      .filter((flag) => flag.value)
      .map((flag) => `        ${namesOf(flag).join("|")}) offer=(${offer(flag)}) ;;\n`);
    const names = quote(flagsOf(command).flatMap(namesOf).join(" "));
    const operands = command.operands?.choices
      ? `-W ${quote(command.operands.choices.join(" "))}`
      : command.operands
        ? "-f"
        : `-W ${names}`;
    return `    ${command.name})
      case $previous in
${values.join("")}        *) if [[ $current == -* ]]; then offer=(-W ${names}); else offer=(${operands}); fi ;;
      esac ;;
`;
  });
  return `_rinstall() {
  local current=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD-1]} command= offer index
  # bash splits --flag=value into three words.
  [[ $current == = ]] && current=
  [[ $previous == = ]] && previous=\${COMP_WORDS[COMP_CWORD-2]}
  for ((index = 1; index < COMP_CWORD; index++)); do
    case \${COMP_WORDS[index]} in
      ${commands.map(({ name }) => name).join("|")}) command=\${COMP_WORDS[index]}; break ;;
    esac
  done
  case $command in
${cases.join("")}    *) offer=(-W ${quote([...commands.map(({ name }) => name), "--help", "--version"].join(" "))}) ;;
  esac
  [[ \${offer[0]} == -W ]] || compopt -o filenames 2>/dev/null
  mapfile -t COMPREPLY < <(compgen "\${offer[@]}" -- "$current")
}
complete -F _rinstall rinstall
`;
}

function zsh(commands: readonly Command[]): string {
  const escaped = (text: string): string => text.replace(/[[\]:]/g, "\\$&");
  const actionOf = ({ choices, value }: Flag): string =>
    choices ? `(${choices.join(" ")})` : value === "DIR" ? "_files -/" : value === "FILE" ? "_files" : " ";
  const specOf = (flag: Flag, name: string): string => {
    const value = flag.value ? `:${escaped(flag.value)}:${actionOf(flag)}` : "";
    const joiner = flag.value ? (name.startsWith("--") ? "=" : "+") : "";
    return quote(`${flag.repeatable ? "*" : ""}${name}${joiner}[${escaped(flag.description)}]${value}`);
  };
  const cases = commands.map((command) => {
    const specs = flagsOf(command).flatMap((flag) => namesOf(flag).map((name) => specOf(flag, name)));
    const { operands } = command;
    if (operands) specs.push(quote(`*:argument:${operands.choices ? `(${operands.choices.join(" ")})` : "_files"}`));
    return `  ${command.name}) _arguments -s \\\n    ${specs.join(" \\\n    ")} ;;\n`;
  });
  return `#compdef rinstall
local context state state_descr line
local -A opt_args
local -a subcommands=(
${commands.map(({ name, summary }) => `  ${quote(`${name}:${summary}`)}\n`).join("")})
_arguments '(-c --config)'{-c,--config}':FILE:_files' '(-q --quiet)'{-q,--quiet} --help --version '1: :->command' '*:: :->rest' && return
[[ $state == command ]] && { _describe command subcommands; return }
case $words[1] in
${cases.join("")}esac
`;
}

function fish(commands: readonly Command[]): string {
  const text = (words: string): string => `'${words.replace(/['\\]/g, "\\$&")}'`;
  const valueOptionsOf = ({ choices, value }: Flag): string =>
    choices
      ? ` -xa ${text(choices.join(" "))}`
      : value === "DIR"
        ? " -xa '(__fish_complete_directories)'"
        : value === "FILE"
          ? " -rF"
          : value
            ? " -x"
            : "";
  const lines = commands.flatMap((command) => {
    const within = `complete -c rinstall -n '__fish_seen_subcommand_from ${command.name}'`;
    const { operands } = command;
    return [
      `complete -c rinstall -n __fish_use_subcommand -a ${command.name} -d ${text(command.summary)}`,
      ...(operands ? [`${within} ${operands.choices ? `-a ${text(operands.choices.join(" "))}` : "-F"}`] : []),
      ...flagsOf(command).map((flag) => {
        const names = namesOf(flag).map((name) =>
          name.startsWith("--") ? `-l ${name.slice(2)}` : `-s ${name.slice(1)}`,
        );
        return `${within} ${names.join(" ")}${valueOptionsOf(flag)} -d ${text(flag.description)}`;
      }),
    ];
  });
  return `complete -c rinstall -f\n${lines.join("\n")}\n`;
}

/** By the file name that each shell looks for. */
export const COMPLETIONS: Record<string, (commands: readonly Command[]) => string> = {
  "rinstall.bash": bash,
  _rinstall: zsh,
  "rinstall.fish": fish,
};
