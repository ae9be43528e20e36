import { relative } from "node:path";
import type { Scratch } from "./scratch.js";

export const EXTRACTED = "$BACKOUT_FACTS";

/** A path or a message, with the user's own paths in place of those in the scratch folder. */
export function userText({ folder }: Scratch, text: string): string {
  if (!text.includes(folder)) return text;
  const literal = (plain: string): string => plain.replace(/[^\w]/g, "\\$&");
  const overlay = `${literal(folder)}/overlay-\\d+`;
  const whole = new RegExp(`^${overlay}(/.*)$`, "s").exec(text);
  if (whole !== null) return relative(".", whole[1]) || ".";
  return text
    .replace(new RegExp(`${overlay}(?:${literal(process.cwd())}/)?`, "g"), "")
    .replace(new RegExp(`${literal(folder)}/checkout-\\d+/`, "g"), "")
    .replace(new RegExp(`${literal(folder)}/facts-\\d+`, "g"), () => EXTRACTED);
}
