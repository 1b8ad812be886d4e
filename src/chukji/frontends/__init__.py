"""Text in, IR or syntax tree out."""
