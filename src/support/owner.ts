import { existsSync, readFileSync, readlinkSync } from "node:fs";
import { hostname } from "node:os";

/** Who holds a story or a database copy. Stored as JSON, so fields may be added but not changed. */
export interface Owner {
  readonly host: string;
  readonly pid: number;
  /** Linux: the boot and the pid namespace in which `pid` means something. */
  readonly space?: string | undefined;
  /** Linux: the start time, which tells a reused pid apart. */
  readonly started?: string | undefined;
  /** Linux: a worker thread can die while its process lives. */
  readonly thread?: string | undefined;
}

let self: Owner | undefined;

export function thisOwner(): Owner {
  self ??= {
    host: hostname(),
    pid: process.pid,
    space: ifReadable(
      () => `${readFileSync("/proc/sys/kernel/random/boot_id", "utf8").trim()} ${readlinkSync("/proc/self/ns/pid")}`,
    ),
    started: statusOf(process.pid)?.started,
    thread: ifReadable(() => readlinkSync("/proc/thread-self")),
  };
  return self;
}

/** `undefined` when the owner's processes can't be seen from here. */
export function isAlive(owner: Owner): boolean | undefined {
  const { host, space } = thisOwner();
  if (owner.host !== host || owner.space !== space) return undefined;
  try {
    process.kill(owner.pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ESRCH") return false;
  }
  const status = statusOf(owner.pid);
  if (!status) return true;
  return !status.zombie && status.started === owner.started && (!owner.thread || existsSync(`/proc/${owner.thread}`));
}

function statusOf(pid: number): { zombie: boolean; started: string | undefined } | undefined {
  const stat = ifReadable(() => readFileSync(`/proc/${pid}/stat`, "utf8"));
  const fields = stat?.slice(stat.lastIndexOf(")") + 2).split(" ");
  return fields && { zombie: fields[0] === "Z", started: fields[19] };
}

function ifReadable(read: () => string): string | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
