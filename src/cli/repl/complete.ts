import type { Catalog } from "../../builder/catalog.js";

type Completion = [matches: string[], typed: string];

/** Completes commands, members, kinds, canned names and the words of templates. */
export function complete(line: string, catalog: Catalog, commands: readonly string[]): Completion {
  const matching = (typed: string, choices: readonly string[]): Completion => [
    [...new Set(choices)].filter((choice) => choice.startsWith(typed)).sort(),
    typed,
  ];
  if (/^\.\w*$/.test(line))
    return matching(
      line,
      commands.map((command) => `.${command}`),
    );

  const [, kind] = /^\.(?:list|describe) (\w*)$/.exec(line) ?? [];
  if (kind !== undefined) return matching(kind, catalog.kinds.names);

  const [, path, member] = /([\w$]+(?:\.[\w$]+)*)\.([\w$]*)$/.exec(line) ?? [];
  const owner = path?.split(".").reduce<unknown>((object, key) => Reflect.get(Object(object), key), globalThis);
  if (owner && member !== undefined) return matching(member, membersOf(owner));

  const { kinds } = catalog;
  const [, first = "", afterKind] = /^(\S+) (.*)$/.exec(line) ?? [];
  const quoted = /[(,]\s*"([^"]*)$/.exec(line)?.[1];
  const hasKind = kinds.has(first) && quoted === undefined;
  const sentence = quoted ?? (hasKind ? afterKind : line) ?? "";
  const names = cannedNames(catalog, hasKind ? [first] : kinds.names);
  const words = kinds
    .all()
    .flatMap(({ template, slots }) => [
      ...(template?.words ?? []),
      ...slots.flatMap(({ column }) => column?.enum?.map(({ name }) => name) ?? []),
    ]);
  const openers = hasKind ? [] : [...kinds.names, ...(quoted === undefined ? ["mother", "story", "prisma"] : [])];
  const word = /\S*$/.exec(sentence)?.[0] ?? "";
  // Canned names of several words are completed a word at a time, like the rest.
  const continuations = names
    .filter((name) => name.startsWith(sentence))
    .map((name) => name.slice(sentence.length - word.length).split(" ")[0] ?? "");
  if (word === sentence)
    return matching(word, [
      ...openers,
      ...continuations.map((text) => text.replace(/'s$/, "")),
      ...kinds.all().flatMap(({ template }) => template?.literals[0]?.match(/^\S+/) ?? []),
    ]);
  const all = cannedNames(catalog, kinds.names).filter((name) => !name.includes(" "));
  return matching(
    word,
    word === "" && continuations.length > 0
      ? continuations
      : [...continuations, ...words, ...all, "mother", "story", "prisma"],
  );
}

function cannedNames({ canned }: Catalog, kinds: readonly string[]): string[] {
  return kinds.flatMap((kind) => {
    try {
      return [...(canned.ownFile(kind)?.children.values() ?? [])].map(({ text }) => text);
    } catch {
      // The file's fault is reported when one of its children is asked for.
      return [];
    }
  });
}

function membersOf(object: unknown): string[] {
  const members: string[] = [];
  for (let layer = Object(object); layer && layer !== Object.prototype; layer = Object.getPrototypeOf(layer))
    members.push(...Object.getOwnPropertyNames(layer));
  return members.filter((name) => !name.startsWith("_") && name !== "constructor");
}
