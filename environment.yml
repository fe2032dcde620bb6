# conda env create -f environment.yml && conda activate snowlib && snowlib book
name: snowlib
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
  - pip:
      - --constraint requirements.lock
      - --editable .[book,dask,lab,test]
