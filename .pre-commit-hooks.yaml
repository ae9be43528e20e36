# Both read their settings from backout.json, or from `args`. The patch goes where git does not see it as a new file.
- id: backout
  name: backout
  description: Refuses a commit that breaks a Datalog analysis, and says which lines to take back.
  language: node
  entry: &entry sh -c 'exec backout check --staged --patch "$(git rev-parse --git-path backout.patch)" "$@"' sh
  pass_filenames: false
  always_run: true
  stages: [pre-commit]
  # A pass may have something to say, as when the commit also edits the rules.
  verbose: true
  minimum_pre_commit_version: "3.2.0"

- id: backout-system
  name: backout
  description: The same, with a backout that is installed already.
  language: system
  entry: *entry
  pass_filenames: false
  always_run: true
  stages: [pre-commit]
  verbose: true
  minimum_pre_commit_version: "3.2.0"
