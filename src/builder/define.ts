import { BadBuilderError } from "../errors.js";
import { isRecord, type Row } from "../support/objects.js";
import { didYouMean, show } from "../support/words.js";

/** What `find`, `save`, `destroy` and hooks are given. */
export interface HookContext {
  readonly name: string;
  readonly slots: Readonly<Record<string, string>>;
  readonly siblings: Row;
  readonly transient: Row;
  readonly prisma: unknown;
  readonly story: unknown;
}

export type Hook = (object: Row, context: HookContext) => unknown;

export interface BuilderOptions {
  readonly identifier?: string;
  readonly key?: readonly string[];
  readonly agree?: readonly unknown[];
  readonly reference?: boolean;
  readonly siblings?: Readonly<Record<string, string>>;
  readonly attributes?: Row;
  readonly parent?: Definition;
  readonly traits?: Readonly<Record<string, Row>>;
  readonly transient?: Row;
  readonly beforeSave?: Hook;
  readonly afterCreate?: Hook;
  readonly decorate?: (object: Row) => object;
  readonly find?: (context: HookContext) => unknown;
  readonly save?: Hook;
  readonly destroy?: Hook;
}

const OPTION_TYPES: Readonly<Record<keyof BuilderOptions, string>> = {
  identifier: "string",
  key: "list",
  agree: "list",
  reference: "boolean",
  siblings: "object",
  attributes: "object",
  parent: "builder",
  traits: "object",
  transient: "object",
  beforeSave: "function",
  afterCreate: "function",
  decorate: "function",
  find: "function",
  save: "function",
  destroy: "function",
};

// A mark rather than a class: a runner may load builders with its own copy of this package.
const MARK = Symbol.for("prisma-mother.builder");

export interface Definition {
  readonly [MARK]: true;
  readonly model: string | undefined;
  readonly options: BuilderOptions;
}

export function isDefinition(value: unknown): value is Definition {
  return isRecord(value) && MARK in value;
}

export function define(modelOrOptions: string | BuilderOptions, modelOptions: BuilderOptions = {}): Definition {
  const [model, options] =
    typeof modelOrOptions === "string" ? [modelOrOptions, modelOptions] : [undefined, modelOrOptions];
  const call = `define(${model ? show(model) : "{ … }"})`;
  if (!isRecord(options as unknown))
    throw new BadBuilderError(`${call} takes a model's name and an object of options, not ${show(options)}.`);
  for (const [option, value] of Object.entries(options)) {
    if (!Object.hasOwn(OPTION_TYPES, option))
      throw new BadBuilderError(`${call} has no option "${option}".${didYouMean(option, Object.keys(OPTION_TYPES))}`);
    const expected = OPTION_TYPES[option as keyof BuilderOptions];
    const actual = Array.isArray(value) ? "list" : isDefinition(value) ? "builder" : typeof value;
    if (actual !== expected && (value !== undefined || option === "parent")) {
      throw new BadBuilderError(`${call}: ${option} must be of type ${expected}, not ${show(value)}.`);
    }
  }
  return { [MARK]: true, model: model ?? options.parent?.model, options };
}
