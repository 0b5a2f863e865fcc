site_name: salbsd
site_description: Assembly line balancing with sequence-dependent setup times
use_directory_urls: false # so that the built site opens from a folder

theme:
  name: material
  font: false # no requests to a font host
  features: [navigation.sections, content.code.copy]

hooks: [docs/theme/mathml.py]
extra_css: [theme/extra.css]
exclude_docs: |
  *.py
  *.jinja
  __pycache__/

nav: # a page without a title here goes by its heading
  - Overview: index.md
  - Tutorial: tutorial.md
  - Guides:
      - guides/app.md
      - guides/editing.md
      - guides/fewest-stations.md
      - guides/cycle-time.md
      - guides/trade-off.md
      - guides/restrictions.md
      - guides/models.md
      - guides/parallel.md
      - guides/u-line.md
      - guides/two-sided.md
      - guides/standard-times.md
      - guides/machine-time.md
      - guides/variation.md
      - guides/capacities.md
      - guides/check.md
      - guides/rebalance.md
      - guides/project.md
      - guides/instructions.md
      - guides/simulate.md
      - guides/sequence.md
      - guides/search.md
      - guides/verify.md
  - Research guides:
      - research/studies.md
      - research/estimators.md
      - research/kernels.md
      - research/tuning.md
      - research/cluster.md
  - Concepts:
      - concepts/problem.md
      - concepts/results.md
      - concepts/solver.md
      - concepts/bounds.md
      - concepts/real-lines.md
      - concepts/thesis.md
      - concepts/decoder.md
      - concepts/priority-rules.md
  - Reference:
      - reference/cli.md
      - reference/tables.md
      - reference/formats.md
      - reference/project-format.md
      - reference/reports.md
      - Python API:
          - Overview: reference/api.md
          - reference/api/lines.md
          - reference/api/solving.md
          - reference/api/estimators.md
          - reference/api/projects.md
          - reference/api/files.md
          - reference/api/output.md
          - reference/api/study.md
      - reference/glossary.md
      - reference/literature.md
  - Measurements:
      - benchmarks.md
  - Maintaining:
      - architecture.md
      - contributing.md

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - tables
  - toc: { permalink: true, toc_depth: 3 }
  - pymdownx.highlight
  - pymdownx.arithmatex: { generic: true } # $...$ and math fences, as git hosts write them; the hook sets them
  - pymdownx.superfences:
      custom_fences:
        - name: math
          class: arithmatex
          format: !!python/object/apply:pymdownx.arithmatex.arithmatex_fenced_format { kwds: { mode: generic } }

plugins:
  - search
  - mkdocstrings:
      custom_templates: docs/theme/templates
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: { warn_missing_types: false }
            heading_level: 2
            show_root_heading: true
            show_if_no_docstring: true
            show_source: false
            show_bases: false
            merge_init_into_class: true
            inherited_members: true
            members_order: source
            separate_signature: true
            show_signature_annotations: true
            show_attribute_values: false
            show_labels: false
            filters: ["!^_", "!ticks$", "!^(graph|support)$"] # these are internal
