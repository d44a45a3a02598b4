// Runs the app in this process's group, and stops the whole group when its input ends.
// That happens however the worker goes, even by `kill -9`.
import { spawn, spawnSync } from "node:child_process";

const GRACE = 3000;

const app = spawn(process.argv[2] ?? "", { shell: true });
for (const [from, to] of [
  [app.stdout, process.stdout],
  [app.stderr, process.stderr],
] as const) {
  from.on("data", (chunk) => to.write(chunk));
  to.on("error", () => {});
}

function signalAll(signal: NodeJS.Signals): void {
  if (process.platform === "win32") spawnSync("taskkill", ["/pid", String(process.pid), "/T", "/F"]);
  else process.kill(-process.pid, signal);
}

process.on("SIGTERM", () => {});
// Its output closes when the last process that shares it is gone.
app.on("close", () => process.stdout.write("", () => process.stderr.write("", () => signalAll("SIGKILL"))));
process.stdin.resume().on("close", () => {
  setTimeout(() => signalAll("SIGKILL"), GRACE);
  signalAll("SIGTERM");
});
