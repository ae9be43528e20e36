import { readdirSync, readFileSync } from "node:fs";

/** Kills a process that leads a session, and all that it has started. */
export function killProcessTree(leader: number): void {
  // The descendants are found first, while the living still have their parents.
  for (const target of [-leader, ...descendantsOf(leader)]) {
    try {
      process.kill(target, "SIGKILL");
    } catch {
      // It has ended already.
    }
  }
}

/** With those that have left the leader's group or session, as `timeout` and `setsid` do. Only Linux tells them. */
function descendantsOf(leader: number): Set<number> {
  const all = processes();
  const found = new Set(all.filter(({ session }) => session === leader).map(({ id }) => id));
  for (const member of found) for (const { id, parent } of all) if (parent === member) found.add(id);
  return found;
}

function processes(): { id: number; parent: number; session: number }[] {
  if (process.platform !== "linux") return [];
  return readdirSync("/proc").flatMap((name) => {
    if (!/^\d+$/.test(name)) return [];
    try {
      const status = readFileSync(`/proc/${name}/stat`, "latin1");
      // The command's name comes first, in brackets, and may hold anything.
      const [, parent, , session] = status.slice(status.lastIndexOf(")") + 2).split(" ");
      return [{ id: Number(name), parent: Number(parent), session: Number(session) }];
    } catch {
      return [];
    }
  });
}
