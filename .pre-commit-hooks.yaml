- id: chukji
  name: chukji
  description: Check the program that chukji.toml describes for run-time errors.
  language: python
  entry: chukji check
  files: '(\.[ch]|chukji\.toml)$'
  pass_filenames: false
