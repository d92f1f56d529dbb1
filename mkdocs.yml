site_name: wsnsim
site_dir: build/site
use_directory_urls: false  # So that the site also opens from the disk.
exclude_docs: |
  /site/hooks.py
  __pycache__/
hooks: [docs/site/hooks.py]

theme:
  name: readthedocs
  highlightjs: false  # Pygments colours the code when the site is built.
extra_css: [site/style.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_options: {warn_missing_types: false}
            docstring_section_style: list
            heading_level: 3
            inherited_members: true
            members_order: source
            separate_signature: true
            show_bases: false
            show_labels: false
            show_root_heading: true
            show_source: false

nav:
  - Overview: index.md
  - tutorial.md
  - other-simulators.md
  - Describe a network: [scenarios.md, sites.md, model.md, other-models.md, hardware.md]
  - Plan: [planners.md, integer-program.md, baselines.md]
  - Write your own: [writing-a-planner.md, protocols.md, optimisers.md]
  - Simulate: [simulation.md, failures.md, results.md]
  - Compare: [studies.md, sweeps.md, paper.md, benchmarks.md]
  - Reference: [commands.md, api.md, upgrading.md, architecture.md]
