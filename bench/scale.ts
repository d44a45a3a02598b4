import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { median } from "./measure.js";
import { crowd, openBlog } from "./project.js";

const SELF = fileURLToPath(import.meta.url);
const SIZES = [10_000, 100_000];

/** Each batch runs in a process of its own, after a warm-up, so that its peak memory is its own. */
export async function scale(provider, server = "") {
  const runs = [1, 2, 3].map(() =>
    SIZES.map((size) =>
      JSON.parse(String(execFileSync(process.execPath, ["--import", "tsx", SELF, provider, server, String(size)]))),
    ),
  );
  const results = SIZES.map((_, index) => ({
    time: median(runs.map((run) => run[index].time)),
    memory: median(runs.map((run) => run[index].memory)),
  }));
  console.log("Children in one batch (median of 3)");
  results.forEach(({ time, memory }, index) => {
    const growth =
      index > 0
        ? `${(time / results[index - 1].time).toFixed(1)}x the time, ${(memory / results[index - 1].memory).toFixed(1)}x the memory`
        : "";
    console.log(
      `  ${String(SIZES[index]).padStart(7)}${time.toFixed(0).padStart(8)} ms${memory.toFixed(0).padStart(6)} MB at peak  ${growth}`,
    );
  });
}

if (process.argv[1] === SELF) {
  const [provider, server, size] = process.argv.slice(2);
  const blog = await openBlog(provider, server || undefined);
  for (let round = 0; round < 3; round++)
    await blog
      .mother()
      .spawn({ comments: crowd(1000).comments })
      .then(blog.empty);
  const { comments } = crowd(Number(size));
  const start = performance.now();
  await blog.mother().spawn({ comments });
  console.log(JSON.stringify({ time: performance.now() - start, memory: process.resourceUsage().maxRSS / 1024 }));
  await blog.close();
}
