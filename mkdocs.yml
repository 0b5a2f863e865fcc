site_name: salbsd
site_description: Assembly line balancing with sequence-dependent setup times
use_directory_urls: false # so that the built site opens from a folder

theme:
  name: material
  font: false # no requests to a font host
  features: [navigation.sections, content.code.copy]

nav:
  - Overview: index.md
  - Planning a line:
      - Tutorial: tutorial.md
      - Tables and workbooks: tables.md
      - Restrictions: restrictions.md
      - Reports: reports.md
  - Methods:
      - The solver: solver.md
      - Lower bounds: bounds.md
      - Checking a proof: verify.md
      - The thesis' algorithms: thesis.md
      - Studies and tuning: studies.md
      - Benchmarks: benchmarks.md
  - Reference:
      - Command line: cli.md
      - File formats: formats.md
      - Python API: api.md
  - Maintaining:
      - Architecture: architecture.md
      - Development: development.md

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - tables
  - toc: { permalink: true, toc_depth: 3 }
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: { warn_missing_types: false }
            heading_level: 3
            show_root_heading: true
            show_source: false
            show_bases: false
            merge_init_into_class: true
            inherited_members: true
            members_order: source
            filters: ["!^_"]
