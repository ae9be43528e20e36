const REASONS: Readonly<Record<string, string>> = {
  EACCES: "permission is denied",
  EBADF: "no such descriptor is open for that",
  EDQUOT: "the disk quota is used up",
  EEXIST: "a part of the path is not a folder",
  EFBIG: "the file would be larger than allowed",
  EISDIR: "it is a folder",
  ENOENT: "there is no such file",
  ENOSPC: "the disk is full",
  ENOTDIR: "a part of the path is not a folder",
  EPIPE: "its reader has left",
  EROFS: "the file system is read-only",
  ERR_FS_FILE_TOO_LARGE: "it is too large",
  ERR_INVALID_ARG_VALUE: "no file can have this name",
  Z_BUF_ERROR: "the gzip data is cut short",
  Z_DATA_ERROR: "the gzip data is damaged",
};

export function codeOf(error: unknown): string | undefined {
  const code = (error as NodeJS.ErrnoException | undefined)?.code;
  return typeof code === "string" ? code : undefined;
}

/** Why the system refused a file, in words. Undefined for any other error. */
export function reasonOf(error: unknown): string | undefined {
  if (!(error instanceof Error)) return undefined;
  return REASONS[codeOf(error) ?? ""] ?? ("errno" in error ? error.message : undefined);
}
