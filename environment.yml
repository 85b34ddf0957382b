# The same requirements as pyproject.toml, for conda. A test keeps the two in step.
name: hazardbook
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - cloudpickle>=3
  - ipykernel>=6.29
  - joblib>=1.5
  - jupyter-book>=1.0.4,<2
  - lazy-loader>=0.4
  - markdown-it-py>=3
  - matplotlib>=3.9
  - mdit-py-plugins>=0.4
  - mpmath>=1.3
  - nbformat>=5.9
  - nbval>=0.11
  - numba>=0.61
  - numpy>=2
  - openpyxl>=3.1
  - pandas>=2.2.2
  - papermill>=2.6
  - psutil>=5.9.4
  - pyyaml>=6
  - scipy>=1.15
  - sympy>=1.13
  - tqdm>=4.66
  - pip
  - pip:
      - sphinx-mathjax-offline>=0.0.2
      - -e .
