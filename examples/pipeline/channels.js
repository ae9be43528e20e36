import { Socket } from "node:net";
import { portOn } from "@backout/protocol";
import { storeClient } from "@backout/store";

/** A process takes its calls on one pipe from `main.js`, and reaches the store on another. */
export const calls = () => new Socket({ fd: 3 });
export const store = () => storeClient(portOn(new Socket({ fd: 4 })));
