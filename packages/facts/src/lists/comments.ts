/** A quoted text, or a comment. One starts after a blank, so `https://a` has none, and `#12` is a number. */
const QUOTED_OR_COMMENT = /"[^"\\]*(?:\\.[^"\\]*)*"|(?<=^|\s)(?:\/\*.*?\*\/|(?:\/\/|#(?!\s*\d)).*)/gs;

/** One line of a groups file or of the shell, without its comments and the blanks at its ends. */
export function withoutComments(line: string): string {
  if (/^\s*[#%]/.test(line)) return "";
  return line.replace(QUOTED_OR_COMMENT, (found) => (found.startsWith('"') ? found : "")).trim();
}
