/** The build of sql.js that holds its own WebAssembly, so that the command's bundle needs no file beside it. */
declare module "sql.js/dist/sql-wasm-inline.js" {
  const initialize: () => Promise<unknown>;
  export default initialize;
}
