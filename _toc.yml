format: jb-book
root: book/index
parts:
  - caption: The papers
    chapters:
      - file: notebooks/kmofwe
        title: KMO-FWE
        sections:
          - file: book/kmofwe
      - file: notebooks/apste
        title: APSTE
        sections:
          - file: book/apste
      - file: notebooks/wpp
        title: Weighted Pareto-Poisson
        sections:
          - file: book/wpp
      - file: notebooks/tlew
        title: TLEW
        sections:
          - file: book/tlew
      - file: notebooks/efwe
        title: EFWE stress-strength
        sections:
          - file: book/efwe
      - file: notebooks/across
        title: What works
  - caption: The audit
    chapters:
      - file: book/ledger
      - file: book/errata
      - file: book/verdicts
  - caption: Your turn
    chapters:
      - file: book/rerun
      - file: notebooks/your_data
        sections:
          - file: book/files
          - file: book/models
      - file: notebooks/your_law
        sections:
          - file: book/your-distribution
      - file: book/referee
      - file: book/sixth-paper
        sections:
          - file: notebooks/template
            title: The template
  - caption: Background
    chapters:
      - file: book/censoring
      - file: book/records
      - file: book/estimators
      - file: book/intervals
      - file: book/notation
  - caption: Reference
    chapters:
      - file: book/api
      - file: book/coverage
      - file: book/benchmarks
      - file: book/formats
      - file: book/contributing
      - file: book/status
      - file: book/bibliography
