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
      - Blocks: blocks.md
      - Zones: zones.md
      - Parameters: parameters.md
      - Methods: methods.md
      - MIS and colouring: mis-and-coloring.md
      - Applications: applications.md
      - Balanced colouring: balanced.md
      - The simulator: simulator.md
      - Pictures: pictures.md
      - MPI: mpi.md
      - Containers and scripts: deployment.md
  - Reference:
      - API: api.md
      - Glossary: glossary.md
      - Formats: formats.md
      - Tables: tables.md
      - Results: results.md
      - Verification: verification.md
      - Performance: performance.md
      - Claims: claims.md
      - The paper: paper.md
      - Architecture: architecture.md
