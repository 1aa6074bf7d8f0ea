import { RinstallError } from "../errors.js";
import { MIB } from "../input/text.js";
import { decrypt, isKeyName, KEY_NAMES, type Keys } from "./ciphers.js";
import { type Definition, inherited, render, type Scalar, type Stack, scalarsOf } from "./model.js";
import { formatReferences, type Piece, parseReferences, type Reference, tidyPathList } from "./syntax.js";

const MAX_VALUE_LENGTH = MIB;
const MAX_TOTAL_LENGTH = 64 * MIB;

/** An evaluation that yields each definition whose value it needs. Chains may be longer than the call stack is deep. */
type Evaluation<T = string> = Generator<Definition, T, string>;

/** Expands a stack's values, each once. */
export class Resolver {
  private readonly results = new Map<Definition, string | RinstallError>();
  /** Defaults that `:=` made visible. */
  private readonly assigned = new Map<string, string>();
  private readonly inheritedDefinitions = new Map<string, Definition>();
  /** The definitions whose whole value is one plain reference. */
  private readonly aliases = new Set<Definition>();
  private readonly unvisited: Iterator<Definition>;
  private total = 0;

  constructor(private readonly stack: Stack) {
    this.unvisited = stack.definitions.values();
  }

  /** A stack variable's value. It fails only for faults in what this variable needs. */
  get(name: string): string | undefined {
    const definition = this.stack.definitions.get(name);
    if (!definition) return undefined;
    // In the files' order, so that what `:=` assigns does not depend on which variables are asked for.
    while (!this.results.has(definition)) this.run(this.unvisited.next().value);
    const result = this.results.get(definition);
    if (result instanceof RinstallError) throw result;
    return result;
  }

  all(): Map<string, string> {
    return new Map([...this.stack.definitions.keys()].map((name) => [name, this.get(name) as string]));
  }

  keys(): Keys {
    return Object.fromEntries(KEY_NAMES.map((name) => [name, inherited(this.stack.env, name) || this.get(name)]));
  }

  private run(root: Definition): void {
    if (this.results.has(root)) return;
    const active = [{ definition: root, evaluation: this.evaluate(root) }];
    const depths = new Map([[root, 0]]);
    let answer = "" as string | RinstallError;
    for (let frame = active.at(-1); frame; frame = active.at(-1)) {
      const { definition, evaluation } = frame;
      const step: Definition | string | RinstallError =
        answer instanceof RinstallError ? answer : advance(definition, evaluation, answer);
      if (typeof step === "string" || step instanceof RinstallError) {
        this.results.set(definition, step);
        depths.delete(definition);
        active.pop();
        answer = step;
      } else if (depths.has(step)) {
        answer = this.breakCycle(active.slice(depths.get(step)).map((member) => member.definition));
      } else {
        answer = this.results.get(step) ?? "";
        if (this.results.has(step)) continue;
        depths.set(step, active.length);
        active.push({ definition: step, evaluation: this.evaluate(step) });
      }
    }
  }

  private breakCycle(cycle: Definition[]): string | RinstallError {
    if (cycle.every((member) => this.aliases.has(member))) return "";
    const names = [...cycle, cycle[0]].map((member) => member?.name);
    const chain = names.length > 20 ? [...names.slice(0, 10), "...", ...names.slice(-10)] : names;
    return new RinstallError("invalid-input", `variables refer to each other: ${chain.join(" -> ")}`, {
      place: cycle[0]?.placeOf?.(),
      hint: "give one of them a value of its own",
    });
  }

  private *evaluate(definition: Definition): Evaluation {
    const { name, value } = definition;
    const isInherited = this.inheritedDefinitions.get(name) === definition;
    const texts = new Map<Scalar, string>();
    for (const scalar of scalarsOf(value)) {
      const plain = scalar.tag
        ? decrypt(scalar.text, scalar.tag, scalar.tag === "!base64" || isKeyName(name) ? {} : yield* this.findKeys())
        : scalar.text;
      const pieces = scalar.tag === "!md5" ? [plain] : parseReferences(plain, this.stack.hierarchy && !isInherited);
      const [only] = pieces;
      if (scalar === value && pieces.length === 1 && typeof only === "object" && !only.operator)
        this.aliases.add(definition);
      const text = yield* this.expand(pieces, definition, scalar.tag !== undefined);
      this.total += text.length;
      if (this.total > MAX_TOTAL_LENGTH)
        throw tooLong(`the stack expands to more than the limit of ${MAX_TOTAL_LENGTH / MIB} MiB`);
      texts.set(scalar, isInherited ? text : tidyPathList(text, this.stack.platform === "windows"));
    }
    return render(value, (scalar) => texts.get(scalar) as string);
  }

  private *expand(pieces: readonly Piece[], within: Definition, isSecret: boolean): Evaluation {
    let text = "";
    for (const piece of pieces) {
      text += typeof piece === "string" ? piece : yield* this.substitute(piece, within, isSecret);
      if (text.length > MAX_VALUE_LENGTH)
        throw tooLong(`it expands to more than the limit of ${MAX_VALUE_LENGTH / MIB} MiB`);
    }
    return text;
  }

  private *substitute({ name, operator, operand }: Reference, within: Definition, isSecret: boolean): Evaluation {
    const isSelf = name === within.name;
    const inStack = isSelf ? within.earlier : this.stack.definitions.get(name);
    const inProcess = this.inheritedDefinition(name);
    const processFirst = isSelf || operator === ":-" || operator === ":=";
    for (const candidate of processFirst ? [inProcess, inStack] : [inStack, inProcess]) {
      const value = candidate && candidate !== within ? yield candidate : "";
      if (value) return value;
    }
    const assigned = this.assigned.get(name);
    if (assigned || !operator) return assigned ?? "";
    if (operator === ":?") {
      const reason = isSecret ? "" : formatReferences(operand);
      throw new RinstallError(
        "not-found",
        `${isSecret ? "a variable that it requires" : name} is not set${reason && `: ${reason}`}`,
        { hint: "set it in the environment or in a stack" },
      );
    }
    const fallback = yield* this.expand(operand, within, isSecret);
    if (operator === ":=") this.assigned.set(name, fallback);
    return fallback;
  }

  /** An inherited value is expanded again, like any substituted text. */
  private inheritedDefinition(name: string): Definition | undefined {
    const text = inherited(this.stack.env, name);
    if (text && !this.inheritedDefinitions.has(name)) this.inheritedDefinitions.set(name, { name, value: { text } });
    return this.inheritedDefinitions.get(name);
  }

  private *findKeys(): Evaluation<Keys> {
    const keys: Keys = {};
    for (const name of KEY_NAMES) {
      const definition = this.stack.definitions.get(name);
      keys[name] = inherited(this.stack.env, name) || (definition && (yield definition));
    }
    return keys;
  }
}

/** Runs an evaluation to its next need, its value, or its failure, which gets the variable's name and place. */
function advance(definition: Definition, evaluation: Evaluation, answer: string): Definition | string | RinstallError {
  try {
    return evaluation.next(answer).value;
  } catch (error) {
    if (!(error instanceof RinstallError)) throw error;
    return new RinstallError(error.code, `${definition.name}: ${error.message}`, {
      hint: error.hint,
      place: definition.placeOf?.(),
    });
  }
}

function tooLong(message: string): RinstallError {
  return new RinstallError("limit-exceeded", message, { hint: "look for variables that repeat each other" });
}
