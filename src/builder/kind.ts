import { type Attributes, noSuchField } from "../attributes/fields.js";
import { BadBuilderError } from "../errors.js";
import { type Grammar, Template } from "../identifier/template.js";
import type { Variant } from "../schema/description.js";
import type { Column, Model, Relation } from "../schema/model.js";
import { assertDefined, dictionary, type Row } from "../support/objects.js";
import { isComputed } from "../values/computed.js";
import type { ValueRules } from "../values/rules.js";
import { Agreement, writtenGroups } from "./agreement.js";
import { guessedGroups } from "./agreement-guess.js";
import type { BuilderOptions, Hook } from "./define.js";
import { namingParents } from "./identity.js";
import { fieldMeantBy } from "./misspelt-slot.js";
import { type KindsByName, resolveSlots, type SlotOf } from "./slots.js";
import type { Tenancy } from "./tenancy.js";
import { readConstants } from "./text-values.js";
import { expandTraits, type Trait } from "./traits.js";

/** One builder of an inheritance chain, with its kind's name if the mother was given it. */
export interface Generation {
  readonly name: string | undefined;
  readonly options: BuilderOptions;
}

/** One source of attributes. `origin` says where they are written. */
export interface Layer {
  readonly values: Row;
  readonly origin: string | Attributes["places"];
}

export type Slot = SlotOf<Kind>;

/** What a kind needs to know of the others. */
interface Kindred extends KindsByName<Kind> {
  readonly tenancy: Tenancy;
  readonly rules: ValueRules;
  readonly skipsHooks: boolean;
}

/** A builder with its inheritance resolved against the schema. */
export class Kind implements Grammar {
  readonly name: string;
  readonly model: Model | undefined;
  /** Set if all of its rows are of one variant of the model. */
  readonly variant: Variant | undefined;
  /** Oldest first. */
  readonly generations: readonly Generation[];
  /** The kinds that an object of this kind counts as, the most general first. */
  readonly lineage: readonly string[];
  readonly template: Template | undefined;
  readonly key: readonly string[] | undefined;
  /** Whether migrations fill its table, so that it is found and never made. */
  readonly isReference: boolean;
  readonly siblingKinds: Readonly<Record<string, string>>;
  readonly traits: Readonly<Record<string, Row>>;
  readonly transient: Row;
  readonly beforeSave: readonly Hook[];
  readonly afterCreate: readonly Hook[];
  readonly decorate: readonly ((object: Row) => object)[];
  readonly find: BuilderOptions["find"];
  readonly save: Hook | undefined;
  readonly destroy: Hook | undefined;
  readonly tenancy: Tenancy;
  readonly builderLayers: readonly Layer[];
  /** The relations whose foreign key the model holds. Fewest columns first: a tenant comes before what belongs to it. */
  readonly owningRelations: readonly Relation[];
  /** Narrow constraints first: a value that is unique alone is unique in any company. */
  readonly uniques: readonly (readonly Column[])[];
  readonly #kinds: Kindred;
  #agreement: Agreement | undefined;
  #short: Grammar | null | undefined;
  #namingParents: readonly Relation[] | undefined;
  #freeSlots: readonly string[] | undefined;
  #doubtfulSlots: Map<string, string> | undefined;
  #slots: readonly Slot[] | undefined;

  constructor(
    kinds: Kindred,
    name: string,
    model: Model | undefined,
    generations: readonly Generation[],
    variant?: Variant,
  ) {
    const all = <K extends keyof BuilderOptions>(option: K) =>
      generations
        .map(({ options }) => options[option])
        .filter((value): value is NonNullable<BuilderOptions[K]> => value !== undefined);
    const identifier = all("identifier").at(-1);
    this.#kinds = kinds;
    this.tenancy = kinds.tenancy;
    this.name = name;
    this.model = model;
    this.variant = variant;
    this.generations = generations;
    this.lineage = [...new Set([model?.kind, ...generations.map((generation) => generation.name), name])].filter(
      (kind) => kind !== undefined,
    );
    this.template = identifier === undefined ? undefined : new Template(identifier);
    this.key = all("key").at(-1);
    this.isReference = all("reference").at(-1) ?? false;
    this.siblingKinds = Object.assign(dictionary(), ...all("siblings"));
    const read = (values: Row) => readConstants(model, values, kinds.rules);
    const traits = all("traits").flatMap((some) => Object.entries(some));
    this.traits = Object.assign(dictionary(), ...traits.map(([trait, values]) => ({ [trait]: read(values) })));
    this.transient = Object.assign(dictionary(), ...all("transient"));
    const skipsHooks = kinds.skipsHooks && model !== undefined;
    this.beforeSave = skipsHooks ? [] : all("beforeSave");
    this.afterCreate = skipsHooks ? [] : all("afterCreate");
    this.decorate = all("decorate");
    this.find = all("find").at(-1);
    this.save = skipsHooks ? undefined : all("save").at(-1);
    this.destroy = all("destroy").at(-1);
    this.builderLayers = generations.flatMap(({ name: builder = "parent", options }) =>
      options.attributes ? { values: read(options.attributes), origin: `${builder} builder` } : [],
    );
    this.owningRelations = [...(model?.relations.values() ?? [])]
      .filter(({ from }) => from.length > 0)
      .sort((one, other) => one.from.length - other.from.length);
    this.uniques = model?.uniques.toSorted((one, other) => one.length - other.length) ?? [];
  }

  /** Lazy, because kinds may name each other. */
  get slots(): readonly Slot[] {
    this.#slots ??= resolveSlots<Kind>(this, this.#kinds);
    return this.#slots;
  }

  get agreement(): Agreement {
    if (this.#agreement) return this.#agreement;
    const { model, generations, tenancy } = this;
    const written = generations.findLast(({ options }) => options.agree)?.options.agree;
    if (written?.length && !model) throw this.fault("agree needs a model, whose relations it names.");
    const groups =
      model &&
      (written ? writtenGroups(model, written, (problem) => this.fault(problem)) : guessedGroups(model, tenancy));
    this.#agreement = new Agreement(groups ?? [], (relation) => this.related(relation).agreement);
    return this.#agreement;
  }

  traitsNamed(names: readonly string[]): Trait[] {
    return expandTraits(this, names);
  }

  /** Whether the slot names a tenant that the kind belongs to, and so can be left out. */
  isTenantSlot({ relation }: Slot): boolean {
    return this.tenancy.ownersOf(this.model).some((level) => level === relation?.target && relation.required);
  }

  get short(): Grammar | undefined {
    if (this.#short === undefined) {
      const slots = this.slots.filter((slot) => !this.isTenantSlot(slot));
      const left = this.slots.filter((slot) => this.isTenantSlot(slot)).map(({ name }) => name);
      this.#short =
        slots.length === 1 && left.length > 0
          ? { name: this.name, slots, template: this.template?.without(left) }
          : null;
    }
    return this.#short ?? undefined;
  }

  /** The parents that are given a child's name, because its own row can't hold it. A tenant is never one of them. */
  get namingParents(): readonly Relation[] {
    const { model, template, key, find, tenancy } = this;
    this.#namingParents ??=
      model && !template && !key && !find && !this.isReference
        ? namingParents(model).filter(({ target }) => !tenancy.levels.includes(target))
        : [];
    return this.#namingParents;
  }

  /** The plain kind of a model. */
  kindOf(model: Model): Kind {
    return this.#kinds.get(model.kind);
  }

  /** The slots that fill no field, so that only attribute functions give them meaning. */
  get freeSlots(): readonly string[] {
    this.#freeSlots ??= this.slots.filter(({ column, relation }) => !column && !relation).map(({ name }) => name);
    return this.#freeSlots;
  }

  /** Whether a child's key is just what its slots name. */
  get isKeyedBySlots(): boolean {
    return !this.key && this.slots.length > 0 && this.freeSlots.length === 0;
  }

  /** Free slots that look like a misspelt field, with that field. A slot is taken out once a function reads it. */
  get doubtfulSlots(): Map<string, string> {
    this.#doubtfulSlots ??= new Map(
      this.slots.flatMap(({ name, column, sibling }) => {
        const meant = !column && !sibling && fieldMeantBy(name, this.model, this.template?.slots ?? []);
        return meant ? [[name, meant] as const] : [];
      }),
    );
    return this.#doubtfulSlots;
  }

  /** Called once the builder's functions have had their chance to read the slots. */
  refuseMisspeltSlot(): void {
    const mayReadLater =
      this.doubtfulSlots.size === 0 ||
      this.destroy ||
      Object.values(this.traits).some((trait) => Object.values(trait).some(isComputed));
    for (const [slot, meant] of mayReadLater ? [] : this.doubtfulSlots)
      throw this.fault(
        `{${slot}} is no field of ${this.model?.name}, and no function of the builder names it. Did you mean {${meant}}? If not, give the slot another name.`,
      );
  }

  /** The kind at the other end of a relation. */
  related(relation: Relation): Kind {
    const slot = this.slots.find((candidate) => candidate.relation === relation);
    return slot?.sibling ?? this.#kinds.get(this.siblingKinds[relation.name] ?? relation.targetKind);
  }

  /** The relation behind a slot, or a field. */
  relationAt(name: string): Relation | undefined {
    for (const slot of this.slots) if (slot.name === name && slot.relation) return slot.relation;
    return this.model?.relations.get(name);
  }

  hasField(name: string): boolean {
    return !this.model || this.model.columns.has(name) || this.model.relations.has(name) || name in this.transient;
  }

  noSuchField(name: string): string {
    return noSuchField(assertDefined(this.model), name, Object.keys(this.transient));
  }

  fault(problem: string): BadBuilderError {
    return new BadBuilderError(`The ${this.name} builder: ${problem}`);
  }
}
