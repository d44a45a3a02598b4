import {
  closeSync,
  copyFileSync,
  createReadStream,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Copier, Copy, CopyTools, Marker } from "../../ports/copies.js";
import { COPY_FOLDER } from "../../support/copy-name.js";
import type { Row } from "../../support/objects.js";
import { readMarker, sqlOver } from "../shared/copies.js";
import { kindOf } from "./failures.js";
import { SqliteJournal } from "./journal.js";

/** What better-sqlite3, libSQL and node:sqlite have in common. */
type Driver = new (
  file: string,
) => {
  prepare(sql: string): { all(...values: unknown[]): Row[]; run(...values: unknown[]): { changes: number | bigint } };
  close(): void;
};

/** The header's size, and the places in it of the file format's versions and of the counters of changes. */
const [HEADER, WAL_MODE, COUNTERS] = [100, 18, [24, 40, 92]];

/** Each copy has a folder among the temporary files. */
export class SqliteCopier implements Copier {
  readonly #query: string;

  constructor(
    source: string,
    private readonly tools: CopyTools,
  ) {
    this.#query = /\?.*/.exec(source)?.[0] ?? "";
  }

  locationOf(url: string): string {
    return fileOf(url);
  }

  urlOf(run: string, label: string): string {
    return `file:${join(tmpdir(), `${COPY_FOLDER}${run}-${label}`, "test.db")}${this.#query}`;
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

  /** Without a driver, a worker's first story or call does this instead. */
  async settle(url: string): Promise<void> {
    const file = fileOf(url);
    if (!(await mentionsJournal(file)) && !(await mentionsJournal(`${file}-wal`))) return;
    const database = this.#open(file);
    if (!database) return;
    const db = sqlOver(
      async (sql, values) =>
        /^\s*(SELECT|PRAGMA \w+$)/.test(sql)
          ? { rows: database.prepare(sql).all(...values), count: 0 }
          : { rows: [], count: Number(database.prepare(sql).run(...values).changes) },
      kindOf,
    );
    try {
      await this.tools.settleStory((settings) => new SqliteJournal(db, settings));
    } finally {
      database.close();
    }
  }

  /** Copying the file is quicker than reading its rows. */
  async fingerprint(): Promise<undefined> {}

  /** Into the same file, where an open connection notices by the counters in the header that all has changed. */
  async restore(from: string, marker: Marker, label: string): Promise<void> {
    const [source, target] = [fileOf(from), fileOf(this.urlOf(marker.run, label))];
    if (![source, target].every((file) => this.#emptiesWal(file))) {
      await this.drop(dirname(target));
      return this.copy(from, marker, label);
    }
    const [old, header] = [headerOf(target), headerOf(source)];
    if (header.length < HEADER || old.length < HEADER) return copyFileSync(source, target);
    // A connection can't leave WAL mode unasked.
    old.copy(header, WAL_MODE, WAL_MODE, WAL_MODE + 2);
    for (const at of COUNTERS)
      header.writeUInt32BE((Math.max(old.readUInt32BE(at), header.readUInt32BE(at)) + 1) >>> 0, at);
    copyFileSync(source, target);
    writeFileSync(target, header, { flag: "r+" });
    rmSync(`${target}-journal`, { force: true });
  }

  async list(): Promise<Copy[]> {
    return readdirSync(tmpdir()).flatMap((name) => {
      const marker = name.startsWith(COPY_FOLDER) && markerIn(join(tmpdir(), name));
      return marker ? { name: join(tmpdir(), name), marker } : [];
    });
  }

  async drop(name: string): Promise<void> {
    rmSync(name, { recursive: true, force: true, maxRetries: 3 });
  }

  opener(url: string): string {
    return `sqlite3 ${JSON.stringify(fileOf(url))}`;
  }

  #open(file: string): InstanceType<Driver> | undefined {
    const { findDriver } = this.tools;
    const Database =
      findDriver<Driver>("better-sqlite3") ??
      findDriver<Driver>("libsql") ??
      findDriver<{ DatabaseSync: Driver }>("node:sqlite")?.DatabaseSync;
    return Database && new Database(file);
  }

  /** False if there is no driver to do it, or a transaction is in the way. */
  #emptiesWal(file: string): boolean {
    const isEmpty = () => !statSync(`${file}-wal`, { throwIfNoEntry: false })?.size;
    const database = isEmpty() ? undefined : this.#open(file);
    try {
      database?.prepare("PRAGMA wal_checkpoint(TRUNCATE)").all();
    } finally {
      database?.close();
    }
    return isEmpty();
  }
}

function headerOf(file: string): Buffer {
  const [descriptor, header] = [openSync(file, "r"), Buffer.alloc(HEADER)];
  try {
    return header.subarray(0, readSync(descriptor, header));
  } finally {
    closeSync(descriptor);
  }
}

/** Most sources have never had a story, and are copied without loading a driver. */
async function mentionsJournal(file: string): Promise<boolean> {
  const name = "_mother_turn";
  let tail = Buffer.alloc(0);
  for await (const chunk of existsSync(file) ? createReadStream(file, { highWaterMark: 2 ** 20 }) : []) {
    const bytes = Buffer.concat([tail, chunk]);
    if (bytes.includes(name)) return true;
    tail = bytes.subarray(-name.length);
  }
  return false;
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
  const file = !existsSync(path) && basename(path) !== "" && existsSync(besideSchema) ? besideSchema : resolve(path);
  // The WAL lies beside the file itself, not beside a link to it.
  return existsSync(file) ? realpathSync(file) : file;
}
