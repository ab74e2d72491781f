name: False pass
description: The gate passed a change that breaks a consumer or that a registry refuses.
title: "False pass: "
body:
  - type: markdown
    attributes:
      value: |
        The section "The check is green and I expected red" of docs/troubleshooting.md lists the usual causes.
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
      label: What broke
      description: Give the error or the wrong value, the serializer and its version, and which version of the schema the producer and the consumer had. A record that fails helps most.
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
