import { Engine } from "@backout/evaluator";
import { Crew } from "@backout/evaluator/internal";
import type { Pausable } from "@backout/evaluator/joins";

/** Times the calling thread while it does parts of an evaluation that any thread could, or waits for those. One for each process. */
export class CrewClock {
  seconds = 0;

  constructor() {
    const [{ evaluate }, { drain }, clock] = [Engine.prototype, Crew.prototype, this];
    let isEvaluating = false;
    Engine.prototype.evaluate = function (this: Engine): Promise<void> {
      isEvaluating = true;
      return evaluate.call(this).finally(() => {
        isEvaluating = false;
      });
    };
    Crew.prototype.drain = function* (this: Crew, isUrgent?: boolean): Pausable {
      const start = performance.now();
      yield* drain.call(this, isUrgent);
      if (isEvaluating) clock.seconds += (performance.now() - start) / 1000;
    };
  }
}
