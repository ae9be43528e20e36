/** For a program that is kept open while it changes. This entry may change in any release. */

export { editVersion, type RuleEdit } from "./changes/edit-version.js";
export { mixVersions } from "./changes/mix.js";
export { meaningOf, signatureOf, signaturesOf } from "./meaning.js";
export { Memo } from "./memo.js";
export { readVersion, type Version } from "./version.js";
