packages:
  - packages/*
  - apps/*
  - benchmarks
  - examples/pipeline
  - examples/service
  - examples/typescript

# These have prebuilt or pure-JS fallbacks, so installing needs no compiler.
ignoredBuiltDependencies:
  - esbuild
  - koffi
  - msgpackr-extract
