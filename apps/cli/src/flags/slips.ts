import { InputError } from "@backout/core";
import type { Command, Option } from "commander";

/** Refuses the words that the parser would take for a flag's value, though they were hardly meant as one. */
export function refuseSlips(command: Command, words: readonly string[]): void {
  const optionOf = (word = ""): Option | undefined =>
    command.options.find(({ short, long }) => word === short || word.split("=")[0] === long);
  for (let at = 0; at < words.length && words[at] !== "--"; at++) {
    const [word, next] = [words[at], words[at + 1]];
    if (word[2] === "=" && optionOf(word.slice(0, 2))?.required) {
      throw new InputError({
        message: `in ${word}, the = would be a part of the value`,
        mend: `Write ${word.slice(0, 2)} ${word.slice(3)}.`,
      });
    }
    const option = optionOf(word);
    if (!option?.required || word.includes("=")) continue;
    if (optionOf(next) !== undefined) {
      throw new InputError({
        message: `${word} has no value: ${next} is a flag`,
        mend: `Is a shell variable unset? If that is the value, write ${option.long}=${next}.`,
      });
    }
    at++;
  }
}
