import { type Diagnostic, InputError } from "@backout/datalog/model";

export interface GroupHeader {
  readonly label: string;
  /** As written. */
  readonly cost: string | undefined;
  /** Why the label may hold something that was meant otherwise. */
  readonly doubt?: Diagnostic;
}

const KEYWORD = /^group\s+(?!\()/i;
const QUOTED = /^"((?:[^"\\]|\\.)*)"/;
/** After a cost, every `#` starts a comment. */
const COST = /(?<!\s)\s+cost(?:\s*[=:]\s*|\s+)([^\s#]+?)(?:\s*(?:#|\/\/).*|\s+%.*)?$/i;
const LOST_COST = /(?<![\w-])costs?[\s=:$]*[\d.]*\d/i;
/** The word, or a number that stands by itself, as in `dear 100`, `dear (100)` and `dear weight=100`. */
const LIKE_A_COST = /(?:^|\s)costs?(?:[\s=:]|$)|[\s=:][([]?[\d.]*\d[)\]]?(?:\s|$)/i;
const MEND = 'Write group LABEL cost NUMBER. If all of this is the label, put it in double quotes: group "LABEL".';

/** Reads `group LABEL [cost NUMBER]`, given without comments. Undefined for a line that does not start so. */
export function parseHeader(line: string): GroupHeader | undefined {
  const keyword = KEYWORD.exec(line);
  if (keyword === null) return undefined;
  const rest = line.slice(keyword[0].length);
  return rest.startsWith('"') ? quotedHeader(rest) : bareHeader(rest);
}

function quotedHeader(text: string): GroupHeader {
  const [whole, inner] = QUOTED.exec(text) ?? [];
  if (whole === undefined || inner === undefined)
    throw new InputError({ message: "this label has no closing quote", mend: 'Close it. Inside it, write \\".' });
  const label = inner.replace(/\\(.)/g, (written, character: string) => {
    if (!/\w/.test(character)) return character;
    throw new InputError({ message: `a label has no escape ${written}`, mend: "Write a backslash as \\\\." });
  });
  const after = text.slice(whole.length);
  const cost = COST.exec(after);
  if (cost?.index === 0 || /^\s*(#|$)/.test(after)) return { label, cost: cost?.index === 0 ? cost[1] : undefined };
  throw new InputError({
    message: `${after.trim()} follows the label`,
    mend: "Only cost NUMBER and a comment may follow it.",
  });
}

function bareHeader(text: string): GroupHeader {
  const found = COST.exec(text);
  const [label, cost] = [text.slice(0, found?.index), found?.[1]];
  if (LOST_COST.test(label))
    throw new InputError({ message: `cannot tell the label from the cost in ${text}`, mend: MEND });
  if (/^['‘“„].*['’”“]$/.test(label)) {
    const message = `the quotes of ${label} are read as part of the label`;
    return { label, cost, doubt: { message, mend: "Use straight double quotes." } };
  }
  if (cost !== undefined || !LIKE_A_COST.test(label)) return { label, cost };
  return { label, cost, doubt: { message: `all of "${label}" is read as the label, and none as a cost`, mend: MEND } };
}
