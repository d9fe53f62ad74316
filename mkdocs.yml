# `make site` builds the manual. A page that is missing from `nav` fails the build, as a broken link does.
site_name: simvenue
site_description: A simulated trading venue that finds the recovery bugs in your trading client
use_directory_urls: false
hooks: [docs/site_hook.py]
exclude_docs: |
  /site_hook.py
  __pycache__/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # the site loads nothing from the network
  features: [content.code.copy, navigation.footer, navigation.tabs, search.highlight]
  palette:
    - { media: "(prefers-color-scheme: light)", scheme: default }
    - { media: "(prefers-color-scheme: dark)", scheme: slate }

markdown_extensions:
  - pymdownx.superfences
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }  # as on GitHub

nav:
  - Start:
      - What do you want to do?: index.md
      - install.md
      - CHANGELOG.md
  - Tutorials:
      - tutorial-connect.md
      - tutorial-drill.md
      - tutorial-ci.md
  - How-to guides:
      - Test your client:
          - your-client.md
          - drill.md
          - audit.md
          - scenarios.md
          - testing.md
          - certification.md
          - own-cases.md
          - clients.md
      - Test a client for Optiq:
          - optiq-fail-over.md
          - optiq-market-data.md
      - Run the venue:
          - operations.md
          - console.md
          - files.md
          - order-flow.md
          - feed.md
          - config-changes.md
          - incidents.md
          - deployment.md
      - contributing.md
  - Reference:
      - The venue:
          - configuration.md
          - actions.md
          - faults.md
          - business-faults.md
          - audit-rules.md
          - retention.md
      - The markets:
          - market.md
          - quantities.md
          - euronext-markets.md
      - Standard FIX:
          - standard-fix.md
          - standard-fix-orders.md
          - standard-fix-market-data.md
          - standard-fix-messages.md
      - Euronext's CCG:
          - fix.md
          - fix-messages.md
          - mmtp.md
          - mmtp-messages.md
          - utp-direct.md
          - utp-direct-messages.md
          - certification-euronext.md
      - Euronext's Optiq:
          - optiq.md
          - optiq-configuration.md
          - optiq-schemas.md
          - optiq-oeg-messages.md
          - optiq-mdg-messages.md
      - MEFF:
          - meff.md
          - meff-business.md
          - meff-configuration.md
          - meff-fix.md
          - meff-fix-requests.md
          - meff-fix-messages.md
          - meff-binary.md
          - meff-binary-messages.md
          - certification-meff.md
      - certification-sim.md
      - wire-examples.md
  - Explanation:
      - concepts.md
      - fidelity.md
      - architecture.md
      - drill-proof.md
      - engines.md
      - chaos.md
      - reliability.md
      - performance.md
