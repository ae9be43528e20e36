import { serveOn } from "@backout/protocol";
import { serveProvenance } from "@backout/provenance";
import { calls, store } from "./channels.js";

await serveOn(calls(), serveProvenance(store()));
