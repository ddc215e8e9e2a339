site_name: fourier-edges
site_dir: dist/site
use_directory_urls: false # so that the pages open from the disk
theme: { name: material, font: false }
hooks: [scripts/site_pages.py]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options: { show_root_heading: true, show_root_full_path: false, show_source: false }
markdown_extensions: [pymdownx.superfences]
validation: { omitted_files: warn, unrecognized_links: warn, anchors: warn }
nav:
  - index.md
  - tutorial.md
  - Guides: [your-data.md, lines.md, images.md, file-formats.md]
  - Methods: [methods.md, departures.md, results.md]
  - Benchmark: [configuration.md, your-solver.md, datasets.md, compare.md, cluster.md]
  - api.md
  - upgrading.md
  - architecture.md
