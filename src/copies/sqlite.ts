import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { type Copier, type Copy, type Marker, readMarker } from "./copier.js";

const PREFIX = "prisma-mother-copy-";

/** Each copy has a folder among the temporary files. */
export class SqliteCopier implements Copier {
  readonly #query: string;

  constructor(source: string) {
    this.#query = /\?.*/.exec(source)?.[0] ?? "";
  }

  urlOf(run: string, label: string): string {
    return `file:${join(tmpdir(), `${PREFIX}${run}-${label}`, "test.db")}${this.#query}`;
  }

  async copy(from: string, marker: Marker, label: string): Promise<void> {
    const source = fileOf(from);
    const target = fileOf(this.urlOf(marker.run, label));
    if (existsSync(target)) return;
    if (!existsSync(source)) throw new Error(`${source} does not exist`);
    mkdirSync(dirname(target), { recursive: true, mode: 0o700 });
    writeFileSync(join(dirname(target), "marker.json"), JSON.stringify(marker));
    // Committed rows may still be in the WAL. The main file comes last, and whole or not at all.
    copyFileSync(source, `${target}.part`);
    for (const suffix of ["-wal", "-journal"])
      if (existsSync(source + suffix)) copyFileSync(source + suffix, target + suffix);
    renameSync(`${target}.part`, target);
  }

  async list(): Promise<Copy[]> {
    return readdirSync(tmpdir()).flatMap((name) => {
      const marker = name.startsWith(PREFIX) && markerIn(join(tmpdir(), name));
      return marker ? { name: join(tmpdir(), name), marker } : [];
    });
  }

  async drop(name: string): Promise<void> {
    rmSync(name, { recursive: true, force: true, maxRetries: 3 });
  }

  opener(url: string): string {
    return `sqlite3 ${JSON.stringify(fileOf(url))}`;
  }
}

function markerIn(folder: string): Marker | undefined {
  try {
    return readMarker(readFileSync(join(folder, "marker.json"), "utf8"));
  } catch {
    return undefined;
  }
}

function fileOf(url: string): string {
  const path = url.startsWith("file:///") ? fileURLToPath(url) : url.replace(/^file:|\?.*/g, "");
  // Prisma 6 reads a relative path from the schema's folder.
  const besideSchema = resolve("prisma", path);
  return !existsSync(path) && basename(path) !== "" && existsSync(besideSchema) ? besideSchema : resolve(path);
}
