import { pluralsOf } from "../attributes/folder.js";
import { BadBuilderError } from "../errors.js";
import type { Variant } from "../schema/description.js";
import type { Model } from "../schema/model.js";
import type { Schema } from "../schema/schema.js";
import { assertDefined, getOrCreate } from "../support/objects.js";
import { didYouMean, lowerFirst, show } from "../support/words.js";
import type { ValueRules } from "../values/rules.js";
import { type Definition, isDefinition } from "./define.js";
import { type Generation, Kind } from "./kind.js";
import { Tenancy } from "./tenancy.js";

interface Built {
  readonly model: Model;
  readonly variant: Variant | undefined;
}

/** Every kind that a mother knows: one for each model and variant, and one for each builder. */
export class Kinds {
  readonly names: readonly string[];
  readonly tenancy: Tenancy;
  /** By the name that `define` takes. */
  readonly #buildable: ReadonlyMap<string, Built>;
  /** The same, by kind. */
  readonly #models: ReadonlyMap<string, Built>;
  readonly #builders: ReadonlyMap<string, Definition>;
  readonly #resolved = new Map<string, Kind>();
  #plurals: Map<string, string> | undefined;

  constructor(
    schema: Schema,
    readonly rules: ValueRules,
    builders: Readonly<Record<string, unknown>>,
    tenants: readonly string[] = [],
    readonly skipsHooks = false,
  ) {
    this.#buildable = new Map(
      [...schema.models.values()].flatMap((model) =>
        [undefined, ...model.variants].map((variant) => [(variant ?? model).name, { model, variant }] as const),
      ),
    );
    this.#models = new Map([...this.#buildable].map(([name, built]) => [lowerFirst(name), built]));
    this.#builders = new Map(
      Object.entries(builders).map(([name, builder]) => {
        if (isDefinition(builder)) return [name, builder];
        throw new BadBuilderError(`builders.${name} is ${show(builder)}, not a builder. Make it with define().`);
      }),
    );
    this.names = [...new Set([...this.#models.keys(), ...this.#builders.keys()])];
    this.tenancy = this.#tenancyOf(tenants);
    for (const name of this.#builders.keys()) {
      if (name !== lowerFirst(name) && this.has(lowerFirst(name)))
        throw new BadBuilderError(
          `builders.${name} would be a second kind beside ${lowerFirst(name)}. Give it the key "${lowerFirst(name)}", or one of its own.`,
        );
      verify(this.get(name));
    }
  }

  has(name: string): boolean {
    return this.#models.has(name) || this.#builders.has(name);
  }

  get(name: string): Kind {
    return getOrCreate(this.#resolved, name, () => {
      // A model's name stands for its kind, and so does the name of a file such as post_builder.ts.
      const other = typeof name === "string" && !this.has(name) && lowerFirst(name.replace(/_builder$/, ""));
      return other && this.has(other) ? this.get(other) : this.#resolve(name);
    });
  }

  all(): Kind[] {
    return this.names.map((name) => this.get(name));
  }

  /** Each kind's name and its plurals. */
  get spellings(): string[] {
    return [...new Set(this.names.flatMap((name) => [name, ...pluralsOf(name)]))];
  }

  ofPlural(plural: string): Kind | undefined {
    this.#plurals ??= new Map(this.names.flatMap((name) => pluralsOf(name).map((form) => [form, name] as const)));
    const name = this.#plurals.get(plural);
    return name === undefined ? undefined : this.get(name);
  }

  #tenancyOf(tenants: readonly string[]): Tenancy {
    const fault = (message: string) => new BadBuilderError(`createMother: ${message}`);
    const tenancy = new Tenancy(
      tenants.map((name) => {
        const built = this.#models.get(lowerFirst(name)) ?? this.#buildable.get(this.#builders.get(name)?.model ?? "");
        if (built) return built.model;
        throw fault(`tenant names "${name}", which is no kind with a model.${didYouMean(name, this.#models.keys())}`);
      }),
    );
    tenancy.levels.forEach((outer, index) => {
      const inner = tenancy.levels.slice(index + 1).find((other) => other === outer || tenancy.path(outer, other));
      if (inner)
        throw fault(`tenant lists ${outer.kind} before ${inner.kind}. List each tenant once, the outermost first.`);
    });
    return tenancy;
  }

  #resolve(name: string): Kind {
    if (!this.has(name)) throw new BadBuilderError(`There is no kind ${show(name)}.${didYouMean(name, this.names)}`);
    const builder = this.#builders.get(name);
    const namesake = this.#models.get(name);
    const built = builder ? this.#buildable.get(builder.model ?? "") : namesake;
    const generations = [...this.#forebearsOf(built), ...(builder ? this.#generations(name, builder) : [])];
    const kind = new Kind(this, name, built?.model, generations, built?.variant);
    if (!builder) return kind;

    if (builder.model !== undefined && !built)
      throw kind.fault(`there is no model "${builder.model}".${didYouMean(builder.model, this.#buildable.keys())}`);
    if (namesake && namesake !== built)
      throw kind.fault(
        `that is the kind of the ${(namesake.variant ?? namesake.model).name} model, but it builds something else. Give it another key.`,
      );
    for (let parent = builder.options.parent; parent; parent = parent.options.parent) {
      if (parent.model !== builder.model)
        throw kind.fault(`its parent builds ${parent.model ?? "no model"}. A parent must build the same model.`);
    }
    return kind;
  }

  /** A variant is a special kind of its model, and inherits that one's builder. */
  #forebearsOf(built: Built | undefined): Generation[] {
    if (!built?.variant) return [];
    const { model, variant } = built;
    const attributes = { [assertDefined(model.discriminator)]: variant.value };
    return [...this.get(model.kind).generations, { name: lowerFirst(variant.name), options: { attributes } }];
  }

  #generations(name: string | undefined, builder: Definition): Generation[] {
    const { parent } = builder.options;
    const parentName = [...this.#builders].find(([, candidate]) => candidate === parent)?.[0];
    return [...(parent ? this.#generations(parentName, parent) : []), { name, options: builder.options }];
  }
}

/** Finds a builder's faults when the mother is made, rather than in some later test. */
function verify(kind: Kind): void {
  const { model } = kind;
  if (!model && !(kind.find && kind.save))
    throw kind.fault('a kind without a model needs find and save. Add them, or name a model: define("Model", { … }).');
  if (!model && kind.isReference) throw kind.fault("a reference kind needs a model, whose table migrations fill.");
  void [kind.slots, kind.agreement];
  const traits = kind.traitsNamed(Object.keys(kind.traits));
  for (const attributes of [
    ...kind.generations.map(({ options }) => options.attributes ?? {}),
    ...traits.map((trait) => trait.attributes),
  ]) {
    const stray = Object.keys(attributes).find((field) => !kind.hasField(field));
    if (stray) throw kind.fault(kind.noSuchField(stray));
  }
  if (!model) return;
  const saved = Object.keys(kind.transient).find((input) => model.fieldNames.includes(input));
  if (saved) throw kind.fault(`the transient input "${saved}" is also a field of ${model.name}. Rename the input.`);
  if (kind.key?.length === 0) throw kind.fault("key is empty. List the fields that identify a child, or leave it out.");
  for (const field of kind.key ?? []) {
    if (!model.columns.has(field) && !model.relations.get(field)?.from.length)
      throw kind.fault(`key can't hold "${field}".${didYouMean(field, model.columns.keys())}`);
  }
}
