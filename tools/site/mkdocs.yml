# To build the site into target/site: mkdocs build --config-file tools/site/mkdocs.yml
site_name: mxl
site_description: Matrix exponential learning for the multi-user MIMO uplink
# The hooks add the pages from where they are in the repository, so that one link works both there and here.
docs_dir: assets
site_dir: ../../target/site
hooks: [hooks.py]
use_directory_urls: false
strict: true
validation: {omitted_files: warn, absolute_links: warn, unrecognized_links: warn, anchors: warn}
theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
extra_css: [site.css]
plugins: [search]
markdown_extensions:
  - tables
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}
nav:
  - Start:
      - README.md
      - docs/idea.md
      - docs/tutorial.md
      - docs/glossary.md
  - Manual:
      - docs/manifest.md
      - docs/figures.md
      - docs/outputs.md
      - docs/sweeps.md
      - docs/tuning.md
      - docs/comparing.md
      - docs/user-rates.md
      - docs/claims.md
      - docs/channels.md
      - docs/moving.md
      - docs/hexagonal.md
      - docs/channel-files.md
      - docs/problems.md
      - docs/cells.md
      - docs/link.md
      - docs/algorithms.md
      - docs/learner-rules.md
      - docs/own-learner.md
      - docs/python.md
      - docs/library.md
  - Findings:
      - docs/verification.md
      - docs/reproduction.md
      - docs/errata.md
      - docs/learners.md
      - docs/fading.md
      - docs/few-bits.md
      - docs/cellular.md
      - docs/open-problems.md
      - docs/performance.md
  - Reference:
      - docs/reference/manifest.md
      - docs/reference/checks.md
      - docs/reference/commands.md
      - docs/reference/python.md
      - benches/README.md
      - CHANGELOG.md
      - CONTRIBUTING.md
