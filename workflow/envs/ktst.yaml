# All that ktst needs. From a checkout:
#   conda env create -f workflow/envs/ktst.yaml && conda run -n ktst pip install .
name: ktst
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python >=3.11
  - c-compiler
  - pip
  - cffi >=1.17
  - jinja2 >=3.1
  - matplotlib-base >=3.9
  - numpy >=2.0
  - primer3-py >=2.0
  - pybigtools >=0.3
  - pysam >=0.24
  - python-calamine >=0.3
  - python-xxhash >=3.4
  - pyyaml >=6.0
  - scipy >=1.13
  - snakemake-executor-plugin-slurm >=2.8
  - snakemake-minimal >=9.27,<10
  - tqdm >=4.66
