import { existsSync, readdirSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import pluralize from "pluralize";
import { BadAttributesError } from "../errors.js";
import { loosely, messageOf } from "../support/words.js";
import { nearestPackage } from "../support/workspace.js";

/** The folder of canned attributes, and which file belongs to which kind. */
export class AttributeFolder {
  readonly path: string;
  readonly #kinds: readonly string[];
  #files: string[] | undefined;

  constructor(path: string, kinds: readonly string[]) {
    this.path = path;
    this.#kinds = kinds;
  }

  fileFor(kind: string): string | undefined {
    const files = this.#list().filter((file) => this.#belongsTo(file, kind));
    if (files.length > 1) {
      throw new BadAttributesError(
        `${files.join(" and ")} in ${this.path} both hold the attributes of ${kind}. Merge them into one file.`,
      );
    }
    return files[0] && join(this.path, files[0]);
  }

  /** Files that no kind reads. */
  strays(): string[] {
    return this.#list().filter((file) => !this.#kinds.some((kind) => this.#belongsTo(file, kind)));
  }

  #belongsTo(file: string, kind: string): boolean {
    const stem = loosely(file.replace(/\.ya?ml$/i, ""));
    if (stem === loosely(kind)) return true;
    // `settings.yml` is the file of a `settings` kind, if there is one, and not of `setting`.
    const forms = [...pluralsOf(kind), pluralize.singular(kind)].map(loosely);
    return forms.includes(stem) && !this.#kinds.some((other) => loosely(other) === stem);
  }

  #list(): string[] {
    try {
      this.#files ??= existsSync(this.path)
        ? readdirSync(this.path)
            .filter((file) => /^[^.].*\.ya?ml$/i.test(file))
            .sort()
        : [];
      return this.#files;
    } catch (cause) {
      throw new BadAttributesError(
        `The attributes folder ${this.path} can't be read: ${messageOf(cause)}. Point the attributes option at a folder.`,
        { cause },
      );
    }
  }
}

/** The proper plural first, then the regular ones that types can spell. */
export function pluralsOf(kind: string): string[] {
  const last = /[A-Z]?[a-z]+$/.exec(kind)?.[0] ?? kind;
  const regular = /[^aeiou]y$/.test(kind)
    ? `${kind.slice(0, -1)}ies`
    : `${kind}${/(s|x|z|ch|sh)$/.test(kind) ? "es" : "s"}`;
  return [kind.slice(0, -last.length) + pluralize(last), regular];
}

/** The mother's own package comes first, so that a run from a monorepo's root reads the same files. */
export function attributesPath(option: string | URL | undefined, motherFile: string | undefined): string {
  if (option !== undefined) return typeof option === "string" ? resolve(option) : fileURLToPath(option);
  const beside = (start: string) => join(nearestPackage(start), "attributes");
  const own = motherFile && beside(dirname(motherFile));
  return own && existsSync(own) ? own : beside(process.cwd());
}
