import { Engine } from "@backout/evaluator";
import { programMessage, storeImageMessage } from "@backout/protocol";
import { Provenance } from "@backout/provenance";
import { Store } from "@backout/store";
import { line } from "./line.js";

const main = line();
const program = programMessage.decode(await main.receive());
const store = Store.fromImage(storeImageMessage.decode(await main.receive()));
const [update, bounds] = [await main.receive(), await main.receive()];

// This engine evaluates nothing. Provenance runs the rules backwards on it.
const provenance = new Provenance(new Engine(program, store));
await main.send(await provenance.sliceFor(bounds, update));
await provenance.close();
