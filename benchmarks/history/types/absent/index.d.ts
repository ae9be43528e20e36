// What Hono's sources take from the packages of its tests, which the benchmark does not install.
declare module "vitest";
interface ExecutionContext {
  waitUntil(promise: Promise<unknown>): void;
  passThroughOnException(): void;
}
