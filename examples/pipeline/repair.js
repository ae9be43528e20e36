import { serveOn } from "@backout/protocol";
import { serveRepair } from "@backout/repair";
import { calls } from "./channels.js";

await serveOn(calls(), serveRepair());
