import { serveEvaluator } from "@backout/evaluator";
import { serveOn } from "@backout/protocol";
import { calls, store } from "./channels.js";

await serveOn(calls(), serveEvaluator(store()));
