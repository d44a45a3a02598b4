import { existsSync, readdirSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import pluralize from "pluralize";
import { BadAttributesError } from "../errors.js";
import type { CallSite } from "../support/call-site.js";
import { getOrCreate } from "../support/objects.js";
import { loosely, messageOf, noticeOnce } from "../support/words.js";
import { nearestPackage } from "../support/workspace.js";

const READABLE = /\.(ya?ml|json|[ct]sv)$/i;
/** Also what an editor makes of such a name, such as users.yml.txt. */
const CANDIDATE = /(\.(ya?ml|json|[ct]sv))+(\.\w+)?$|\.txt$/i;
const MAX_DEPTH = 4;

/** The folder of canned attributes, and which file belongs to which kind. */
export class AttributeFolder {
  readonly path: string;
  readonly #kinds: readonly string[];
  readonly #forms = new Map<string, string[]>();
  #files: string[] | undefined;

  constructor(path: string, kinds: readonly string[]) {
    this.path = path;
    this.#kinds = kinds;
  }

  /** A YAML file at the top wins, because people keep other sets of files in subfolders. */
  fileFor(kind: string): string | undefined {
    const files = this.#list().filter((file) => this.#belongsTo(file, kind));
    const ranked = [/^[^/]*\.ya?ml$/i, /^[^/]*\.json$/i, /\.(ya?ml|json)$/i, /^[^/]*\.[ct]sv$/i, READABLE].map(
      (pattern) => files.filter((file) => pattern.test(file)),
    );
    const [file, ...rivals] = ranked.find((some) => some.length > 0) ?? [];
    const listed = [file, ...rivals].join(" and ");
    if (ranked[0]?.includes(String(rivals[0])))
      throw new BadAttributesError(
        `${listed} in ${this.path} both hold the attributes of ${kind}. Merge them into one file.`,
      );
    if (rivals.length > 0)
      noticeOnce(
        `${listed} in ${this.path} could each hold the attributes of ${kind}, so none is read. Move one to the top, or point the attributes option at its folder.`,
      );
    for (const misnamed of files.filter(
      (one) => !READABLE.test(one) && !one.includes("/") && (!file || /\.txt$/i.test(one)),
    ))
      noticeOnce(`${join(this.path, misnamed)} is not read, because its name doesn't end in .yml. Rename it.`);
    for (const table of files.filter((one) => one !== file && !rivals.includes(one) && /^[^/]*\.[ct]sv$/i.test(one)))
      noticeOnce(`${join(this.path, table)} is not read, because ${file} is. Merge them into one file.`);
    return file && rivals.length === 0 ? join(this.path, file) : undefined;
  }

  /** Files at the top that no kind reads. */
  strays(): string[] {
    const files = this.#list().filter((file) => /^[^/]*\.ya?ml(\.txt)?$/i.test(file));
    return files.filter((file) => !this.#kinds.some((kind) => this.#belongsTo(file, kind)));
  }

  #belongsTo(file: string, kind: string): boolean {
    const stem = loosely(basename(file).replace(CANDIDATE, ""));
    if (stem === loosely(kind)) return true;
    // `settings.yml` is the file of a `settings` kind, if there is one, and not of `setting`.
    const forms = getOrCreate(this.#forms, kind, () => [...pluralsOf(kind), pluralize.singular(kind)].map(loosely));
    return forms.includes(stem) && !this.#kinds.some((other) => loosely(other) === stem);
  }

  #list(): string[] {
    try {
      this.#files ??= existsSync(this.path) ? filesBelow(this.path, "").sort() : [];
      return this.#files;
    } catch (cause) {
      throw new BadAttributesError(
        `The attributes folder ${this.path} can't be read: ${messageOf(cause)}. Point the attributes option at a folder.`,
        { cause },
      );
    }
  }
}

function filesBelow(root: string, folder: string): string[] {
  return readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = folder + entry.name;
    if (/^(\.|node_modules$)/.test(entry.name)) return [];
    if (entry.isDirectory()) return path.split("/").length > MAX_DEPTH ? [] : filesBelow(root, `${path}/`);
    return CANDIDATE.test(entry.name) ? path : [];
  });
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
export function attributesPath(option: string | URL | undefined, mother: CallSite): string {
  if (option !== undefined) {
    const path = typeof option === "string" ? resolve(option) : fileURLToPath(option);
    if (!existsSync(path))
      noticeOnce(
        `the attributes option names ${path}, which doesn't exist, so there are no canned attributes. Correct it, or leave it out.`,
      );
    return path;
  }
  const beside = (start: string) => join(nearestPackage(start), "attributes");
  const file = mother.place?.file;
  const own = file && beside(dirname(file));
  return own && existsSync(own) ? own : beside(process.cwd());
}
