import { message, receiveMessages, sendMessage } from "@backout/protocol";

/** A kind of message of the example's own: a list of `{ relation, values, holds }`. */
export const faultsMessage = message("faults");

/** A line to another process. By default, to the one that started this one. */
export function line(input = process.stdin, output = process.stdout) {
  const messages = receiveMessages(input);
  return {
    [Symbol.asyncIterator]: () => messages,
    async send(...all) {
      for (const bytes of all) await sendMessage(output, bytes);
    },
    async receive() {
      const { done, value } = await messages.next();
      if (done) throw new Error("the other process has ended");
      return value;
    },
  };
}
