import type { Model, Relation } from "../schema/model.js";
import { getOrCreate } from "../support/objects.js";
import { didYouMean, show } from "../support/words.js";

/** Relations from a row up to one of its ancestors. */
export type Path = readonly Relation[];

// Paths may imply longer ones without end.
const MAX_STEPS = 4;
const MAX_PATHS = 200;

/** Which of a kind's paths lead to one row. */
export class Agreement {
  readonly #equivalents = new Map<string, Path[]>();
  readonly #maxSteps: number;
  readonly #involved: ReadonlySet<Relation | undefined>;

  constructor(
    readonly groups: readonly (readonly Path[])[],
    private readonly ofParent: (relation: Relation) => Agreement,
  ) {
    this.#maxSteps = Math.max(MAX_STEPS, ...groups.flat().map(({ length }) => length));
    this.#involved = new Set(groups.flat().map(([first]) => first));
  }

  /** Whether some path begins with it. */
  involves(relation: Relation): boolean {
    return this.#involved.has(relation);
  }

  /** All that lead where this one does, shortest first. If `poll` is `option.poll`, `poll.space` is `option.poll.space`. */
  equivalents(path: Path): readonly Path[] {
    return getOrCreate(this.#equivalents, pathText(path), () => {
      const all = new Map([[pathText(path), path]]);
      for (const known of all.values())
        for (const next of this.#rewordings(known))
          if (next.length <= this.#maxSteps && all.size < MAX_PATHS) all.set(pathText(next), next);
      return [...all.values()].sort((one, other) => one.length - other.length);
    });
  }

  /** By one of its own groups, or one of an ancestor's. */
  *#rewordings(path: Path): Iterable<Path> {
    for (const group of this.groups)
      for (const start of group.filter((one) => beginsWith(path, one)))
        for (const other of group) yield [...other, ...path.slice(start.length)];
    const [first, ...rest] = path;
    if (first && rest.length > 0) for (const tail of this.ofParent(first).#rewordings(rest)) yield [first, ...tail];
  }
}

export function pathText(path: Path): string {
  return path.map(({ name }) => name).join(".");
}

export function beginsWith(path: Path, start: Path): boolean {
  return start.every((step, index) => step === path[index]);
}

/** Reads a builder's `agree`. */
export function writtenGroups(model: Model, agree: readonly unknown[], fault: (problem: string) => Error): Path[][] {
  const pathOf = (text: string): Path => {
    let at = model;
    return text.split(".").map((name) => {
      const relation = at.relations.get(name);
      if (!relation)
        throw fault(
          `agree has "${text}", but ${at.name} has no relation "${name}".${didYouMean(name, at.relations.keys())}`,
        );
      if (relation.from.length === 0)
        throw fault(`agree has "${text}", but ${at.name}.${name} has no foreign key. A path may only lead to parents.`);
      at = relation.target;
      return relation;
    });
  };
  return agree.map((texts) => {
    if (!Array.isArray(texts) || texts.length < 2 || !texts.every((text) => typeof text === "string"))
      throw fault(
        `agree takes lists of two or more paths, such as [["customer", "address.owner"]], not ${show(texts)}.`,
      );
    const paths = texts.map(pathOf);
    const ends = new Set(paths.map((path) => path.at(-1)?.target.name));
    if (ends.size > 1)
      throw fault(
        `${texts.join(" and ")} can't agree, because they lead to ${[...ends].join(" and ")}. List paths to one model.`,
      );
    return paths;
  });
}
