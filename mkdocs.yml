site_name: dedkit
site_description: Economic dispatch with valve points, grids and stores, audited and proven
use_directory_urls: false  # so that the built pages also open from a folder
exclude_docs: site/*.py

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, search.highlight]
  palette:
    primary: teal
extra_css: [site/style.css]
hooks: [docs/site/equations.py]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            preload_modules: [dedmodel, dedreport, heuristics, hybrid]
            heading_level: 3
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

markdown_extensions:
  - admonition
  - pymdownx.arithmatex:
      generic: true
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

validation:
  anchors: warn
  omitted_files: warn
  unrecognized_links: warn

nav:
  - Start:
      - index.md
      - install.md
      - concepts.md
  - Tasks:
      - tutorial.md
      - input-files.md
      - grid.md
      - storage.md
      - what-if.md
      - comparing.md
      - checking.md
  - More tasks:
      - results.md
      - emissions.md
      - rolling-horizon.md
      - own-constraints.md
      - own-algorithm.md
      - export.md
  - Reference:
      - case-format.md
      - cli.md
      - api.md
      - methods.md
      - papers.md
  - How it works:
      - model.md
      - search.md
      - bounds.md
      - solvers.md
      - architecture.md
  - Evidence:
      - benchmarks.md
      - records.md
