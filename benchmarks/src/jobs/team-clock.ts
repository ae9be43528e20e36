import { Engine } from "@backout/evaluator";
import { Team } from "@backout/evaluator/internal";
import type { Pausable } from "@backout/evaluator/joins";

/** Times the calling thread while it does parts of an evaluation that any thread could, or waits for those. One for each process. */
export class TeamClock {
  seconds = 0;

  constructor() {
    const [{ evaluate }, { drain }, clock] = [Engine.prototype, Team.prototype, this];
    let isEvaluating = false;
    Engine.prototype.evaluate = function (this: Engine): Promise<void> {
      isEvaluating = true;
      return evaluate.call(this).finally(() => {
        isEvaluating = false;
      });
    };
    Team.prototype.drain = function* (this: Team, isUrgent?: boolean): Pausable {
      const start = performance.now();
      yield* drain.call(this, isUrgent);
      if (isEvaluating) clock.seconds += (performance.now() - start) / 1000;
    };
  }
}
