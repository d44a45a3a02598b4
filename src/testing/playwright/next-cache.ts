import { statSync, writeFileSync } from "node:fs";

// Next.js keeps data and pages in its build folder, which all workers share, and in memory. These two handlers keep
// them in memory alone, and only until a story begins or ends.

type Tags = readonly string[];

interface Page {
  readonly tags?: Tags;
  readonly headers?: Readonly<Record<string, unknown>>;
}

/** The result of a "use cache" function. */
interface Result {
  value: ReadableStream;
  readonly tags: Tags;
  readonly timestamp: number;
  readonly revalidate: number;
}

class Memory {
  readonly pages = new Map<string, { value: Page | null; lastModified: number; tags: Tags; at: number }>();
  readonly results = new Map<string, Promise<Result | undefined>>();
  readonly #revalidated = new Map<string, number>();

  constructor(readonly era: number) {}

  revalidate(tags: Tags): void {
    for (const tag of tags) this.#revalidated.set(tag, now());
  }

  revalidatedAt(tags: Tags): number {
    return Math.max(0, ...tags.map((tag) => this.#revalidated.get(tag) ?? 0));
  }
}

const now = () => performance.timeOrigin + performance.now();

/** `storyFile` grows with each story. `usedFile` is written if Next.js takes the handlers. */
export function separateNextCache(storyFile: string, usedFile: string): void {
  let memory = new Memory(0);
  const current = () => {
    const era = statSync(storyFile, { throwIfNoEntry: false })?.size ?? 0;
    if (era !== memory.era) memory = new Memory(era);
    return memory;
  };
  const [results, pages] = [resultCache(current), pageCache(current)];
  let isUsed = false;
  // The place where a hosting platform leaves its handlers. One in the app's own config comes first.
  Reflect.set(globalThis, Symbol.for("@next/cache-handlers"), {
    DefaultCache: results,
    RemoteCache: results,
    get FetchCache() {
      if (!isUsed) writeFileSync(usedFile, "");
      isUsed = true;
      return pages;
    },
  });
}

/** Next.js makes one for each request. */
function pageCache(current: () => Memory) {
  return class {
    /** What a request has missed in one story isn't stored for the next, however late it is ready. */
    readonly #missedIn = new Map<string, Memory>();

    async get(key: string, { tags = [], softTags = [] }: { tags?: Tags; softTags?: Tags } = {}) {
      const memory = current();
      this.#missedIn.set(key, memory);
      const entry = memory.pages.get(key);
      return entry && memory.revalidatedAt([...entry.tags, ...tags, ...softTags]) < entry.at ? entry : null;
    }

    async set(key: string, value: Page | null, { tags = [] }: { tags?: Tags } = {}) {
      const own = String(value?.headers?.["x-next-cache-tags"] ?? "").split(",");
      const entry = { value, lastModified: Date.now(), tags: [...tags, ...own], at: now() };
      (this.#missedIn.get(key) ?? current()).pages.set(key, entry);
    }

    async revalidateTag(tags: string | Tags) {
      current().revalidate([tags].flat());
    }

    resetRequestCache() {}
  };
}

function resultCache(current: () => Memory) {
  const expire = async (...tags: (string | Tags)[]) => current().revalidate(tags.flat());
  return {
    async get(key: string, softTags: Tags = []) {
      const memory = current();
      const entry = await memory.results.get(key);
      if (!entry || now() > entry.timestamp + entry.revalidate * 1000) return undefined;
      if (memory.revalidatedAt([...entry.tags, ...softTags]) > entry.timestamp) return undefined;
      const [value, kept] = entry.value.tee();
      entry.value = kept;
      return { ...entry, value };
    },
    async set(key: string, pending: Promise<Result>) {
      const entry = pending.then(whole).catch(() => undefined);
      current().results.set(key, entry);
      await entry;
    },
    getExpiration: async (...tags: (string | Tags)[]) => current().revalidatedAt(tags.flat()),
    updateTags: (tags: Tags) => expire(tags),
    refreshTags: async () => {},
    // Their names in Next.js 15.
    expireTags: expire,
    unstable_expireTags: expire,
    receiveExpiredTags: expire,
  };
}

/** A stream that fails half-way must not be kept. */
async function whole(entry: Result): Promise<Result> {
  const [value, probe] = entry.value.tee();
  await probe.pipeTo(new WritableStream());
  return { ...entry, value };
}
