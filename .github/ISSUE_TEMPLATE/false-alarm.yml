name: False alarm
description: The gate failed a change that is safe.
title: "False alarm: "
body:
  - type: markdown
    attributes:
      value: |
        The section "The check is red and I disagree" of docs/troubleshooting.md lists the usual causes. A waiver lets you merge in the meantime.
        Leave out credentials, and rename anything confidential in your schemas.
  - type: textarea
    id: schemas
    attributes:
      label: The schema before and after the change
      description: Give the smallest files that show the problem, with their paths. Include any older version or referenced type that plays a part.
    validations:
      required: true
  - type: textarea
    id: report
    attributes:
      label: What the gate reported
      description: Paste the command or the workflow step, and its whole output.
      render: text
    validations:
      required: true
  - type: textarea
    id: evidence
    attributes:
      label: Why the change is safe
      description: Name the serializer and its version. If the finding shows a record that fails, say what your consumer does with that record.
    validations:
      required: true
  - type: dropdown
    id: compare
    attributes:
      label: What does `schema-gate compare OLD NEW` say about the two files?
      description: This tells a fault in the format's rules from a fault in how the gate finds files and their history.
      options:
        - I have not tried it
        - It passes
        - It fails
  - type: textarea
    id: config
    attributes:
      label: Your schema-gate.yml, if you have one
      render: yaml
  - type: input
    id: version
    attributes:
      label: Version
      description: The output of `schema-gate --version`, or the ref after the @ in your workflow.
    validations:
      required: true
  - type: input
    id: registry
    attributes:
      label: Registry, if the gate uses one
      description: Its product, its version and the subject's compatibility level.
