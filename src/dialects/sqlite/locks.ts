import { existsSync, readFileSync, statSync } from "node:fs";

/** SQLite doesn't say who holds its lock. Linux lists the processes that have one on a file. */
export function blockersOf(file: string): string[] {
  const inodes = [file, `${file}-shm`].map((path) => statSync(path, { throwIfNoEntry: false })?.ino);
  const locks = existsSync("/proc/locks") ? readFileSync("/proc/locks", "utf8") : "";
  const holders = [...locks.matchAll(/POSIX +ADVISORY +(\w+) +(\d+) +\w+:\w+:(\d+)/g)].filter((lock) =>
    inodes.includes(Number(lock[3])),
  );
  const writers = holders.filter(([, mode]) => mode === "WRITE");
  const pids = new Set((writers.length > 0 ? writers : holders).map(([, , pid]) => Number(pid)));
  const who = [...pids].map((pid) => (pid === process.pid ? "this process" : `process ${pid}`));
  return [`a transaction on ${file || "the database"}${who.length > 0 ? `, in ${who.join(" or ")}` : ""}`];
}
