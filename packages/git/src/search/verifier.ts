import type { Judge } from "@backout/repair";
import { type Command, type Failure, type Runner, verdictOn } from "../reading/command.js";
import type { Tree } from "../repository/trees.js";
import type { Rejection, State } from "../space/grouping.js";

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

  /** Only a state that the analysis has passed comes here, and that is a tree. */
  readonly judge: Judge<State, never> = async (state) => {
    const failure = await this.failureOn(state as Tree, "a mix");
    return failure ? ({ ...verdictOn(failure), cause: "verify" } satisfies Rejection) : { kind: "passes" };
  };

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
