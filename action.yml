name: backout
description: Fails a pull request that breaks a Datalog analysis, and says which lines to revert.

inputs:
  program:
    description: The Soufflé program. Like the other flags, it may be left to backout.json, which inputs override.
  facts:
    description: The folder of the tracked fact files.
  extract:
    description: In place of `facts`, a shell command that writes them to the folder $BACKOUT_FACTS.
  no-new:
    description: Relations that may have nothing that the base lacks, separated by blanks or commas.
  no-lost:
    description: Relations that must keep all that the base has.
  faults:
    description: A file of unwanted and wanted tuples.
  expect:
    description: A folder of output files, each of which its relation must equal.
  time-limit:
    description: In seconds, for the check and for the snapshot each. By default, 600.
  program-flags:
    description: Flags that say how to run the program, such as `-I lib`, one to a line.
  check-flags:
    description: Other flags of `backout check`, such as `--by file`, one to a line.
  base:
    description: The revision to compare with. By default, the one that the pull request was merged into.
  working-directory:
    description: Where paths start, and the extractor runs.
    default: .
  name:
    description: Tells several checks of one repository apart.
    default: analysis
  snapshot:
    description: Whether to keep the evaluated base in the cache.
    default: "true"
  comment:
    description: Whether to comment on the pull request. It needs the permission to write `pull-requests`.
    default: "true"
  sarif:
    description: Whether to upload the lines to code scanning. It needs the permission to write `security-events`.
    default: "false"
  token:
    description: For the comment. The extractor does not get it.
    default: ${{ github.token }}
  backout:
    description: A backout command that is installed already. By default, the action builds its own.

outputs:
  holds:
    description: "`true` or `false`. Empty if nothing was checked, or there is no verdict."
    value: ${{ steps.check.outputs.holds }}
  report:
    description: The folder with comment.md, report.html, backout.sarif and fix.patch, as far as they were written.
    value: ${{ steps.check.outputs.report }}

runs:
  using: composite
  steps:
    - id: plan
      shell: bash
      run: node "$GITHUB_ACTION_PATH/action/main.js" plan
      env:
        BACKOUT_INPUTS: ${{ toJSON(inputs) }}

    - id: package
      if: steps.plan.outputs.package != ''
      uses: actions/cache/restore@v4
      with:
        path: ${{ steps.plan.outputs.package }}
        key: ${{ steps.plan.outputs.package-key }}
    - if: steps.plan.outputs.package != ''
      shell: bash
      run: node "$GITHUB_ACTION_PATH/action/main.js" install "$PLAN"
      env:
        PLAN: ${{ steps.plan.outputs.file }}
    - if: steps.plan.outputs.package != '' && steps.package.outputs.cache-hit != 'true'
      uses: actions/cache/save@v4
      with:
        path: ${{ steps.plan.outputs.package }}
        key: ${{ steps.plan.outputs.package-key }}

    - id: restore
      if: steps.plan.outputs.snapshot != ''
      uses: actions/cache/restore@v4
      with:
        path: ${{ steps.plan.outputs.snapshot }}
        key: ${{ steps.plan.outputs.snapshot-key }}
    - id: snapshot
      if: steps.plan.outputs.snapshot != '' && steps.restore.outputs.cache-hit != 'true'
      shell: bash
      run: node "$GITHUB_ACTION_PATH/action/main.js" snapshot "$PLAN"
      env:
        PLAN: ${{ steps.plan.outputs.file }}
    - if: steps.snapshot.outputs.saved == 'true'
      uses: actions/cache/save@v4
      with:
        path: ${{ steps.plan.outputs.snapshot }}
        key: ${{ steps.plan.outputs.snapshot-key }}

    - id: check
      if: steps.plan.outputs.checks == 'true'
      shell: bash
      run: node "$GITHUB_ACTION_PATH/action/main.js" check "$PLAN"
      env:
        PLAN: ${{ steps.plan.outputs.file }}
    - if: steps.plan.outputs.comments == 'true'
      shell: bash
      run: node "$GITHUB_ACTION_PATH/action/main.js" comment "$PLAN"
      env:
        PLAN: ${{ steps.plan.outputs.file }}
        GH_TOKEN: ${{ inputs.token }}
    - if: steps.check.outputs.holds == 'false'
      uses: actions/upload-artifact@v4
      continue-on-error: true
      with:
        name: backout-${{ inputs.name }}
        path: ${{ steps.check.outputs.report }}
        overwrite: true
    - if: inputs.sarif == 'true' && steps.check.outputs.holds != ''
      uses: github/codeql-action/upload-sarif@v4
      continue-on-error: true
      with:
        sarif_file: ${{ steps.check.outputs.report }}/backout.sarif
        category: backout-${{ inputs.name }}
    - if: steps.plan.outputs.checks == 'true'
      shell: bash
      run: node "$GITHUB_ACTION_PATH/action/main.js" conclude "$PLAN"
      env:
        PLAN: ${{ steps.plan.outputs.file }}
