/** The bundle defines it. */
declare const BACKOUT_VERSION: string | undefined;

export const VERSION = typeof BACKOUT_VERSION === "string" ? BACKOUT_VERSION : "unbundled";
