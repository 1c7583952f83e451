format: jb-book
root: book/welcome
parts:
  - caption: Chapters
    chapters:
      - file: notebooks/01-boolean-networks
      - file: notebooks/02-probabilistic-networks
      - file: notebooks/03-inverse-problem
      - file: notebooks/04-omp
      - file: notebooks/05-momp
      - file: notebooks/06-convergence
      - file: notebooks/07-recovery
      - file: notebooks/08-experiments
      - file: notebooks/09-sparsest
      - file: notebooks/10-your-own-data
      - file: notebooks/11-from-measurements
      - file: notebooks/12-using-a-pbn
  - caption: Coursework
    chapters:
      - file: book/browser
      - file: book/coursework
      - file: book/instructors
  - caption: Reference
    chapters:
      - file: book/glossary
      - file: book/notation
      - file: book/formats
      - file: book/performance
      - file: book/api
        sections:
          - file: book/api-networks
          - file: book/api-markov
          - file: book/api-pursuit
          - file: book/api-sparsest
          - file: book/api-baselines
          - file: book/api-theory
          - file: book/api-inference
          - file: book/api-files
          - file: book/api-widgets
          - file: book/api-plots
          - file: book/api-examples
          - file: book/api-coursework
          - file: book/api-errors
      - file: book/paper-notes
      - file: book/bibliography
      - file: genindex
