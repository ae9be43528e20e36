import { type Command, type Failure, type Runner, verdictOn } from "../reading/command.js";
import type { Tree } from "../repository/trees.js";
import type { Rejection } from "../space/grouping.js";

/** The user's build or tests, as a second judge. */
export class Verifier {
  /** By the id of each tree that the command has run on. */
  private readonly failures = new Map<string, Failure | undefined>();

  constructor(
    readonly command: Command,
    private readonly runner: Runner,
  ) {}

  get count(): number {
    return this.failures.size;
  }

  async verdictOn(tree: Tree): Promise<Rejection | { readonly kind: "passes" }> {
    const failure = await this.failureOn(tree, "a mix");
    return failure ? { ...verdictOn(failure), cause: "verify" } : { kind: "passes" };
  }

  /** `name` is what messages call the tree. */
  async failureOn(tree: Tree, name: string): Promise<Failure | undefined> {
    if (!this.failures.has(tree.id)) {
      const run = { name: `verification ${this.count + 1}, of ${name}` };
      this.failures.set(tree.id, await this.runner.run(this.command, tree, run));
    }
    return this.failures.get(tree.id);
  }

  /** As far as it has run. */
  hasFailed({ id }: Tree): boolean {
    return this.failures.get(id) !== undefined;
  }
}
