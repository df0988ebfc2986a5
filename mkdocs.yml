site_name: netdecomp
exclude_docs: "*.py*"
use_directory_urls: false  # the site also opens from disk
theme:
  name: readthedocs
  highlightjs: false  # it would be loaded from another host
validation:
  omitted_files: warn
  anchors: warn
hooks: [docs/hooks.py]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_options: {warnings: false}
            heading_level: 3
            inherited_members: true
            show_root_heading: true
            show_source: false
nav:
  - index.md
  - Tutorials:
      - A parallel loop: tutorials/parallel-loop.md
      - Depots: tutorials/depots.md
      - Messages: tutorials/messages.md
  - Guides:
      - Blocks: guides/blocks.md
      - Zones: guides/zones.md
      - Parameters: guides/parameters.md
      - Methods: guides/methods.md
      - MIS and colouring: guides/mis-and-coloring.md
      - Applications: guides/applications.md
      - Balanced colouring: guides/balanced.md
      - The simulator: guides/simulator.md
      - Pictures: guides/pictures.md
      - MPI: guides/mpi.md
      - Containers and scripts: guides/deployment.md
  - Reference:
      - API: reference/api.md
      - Glossary: reference/glossary.md
      - Formats: reference/formats.md
      - Tables: reference/tables.md
      - Results: reference/results.md
      - Verification: reference/verification.md
      - Performance: reference/performance.md
      - Claims: reference/claims.md
      - The paper: reference/paper.md
      - Architecture: reference/architecture.md
