"""Simple Binary Encoding as iLink 3 uses it: schemas, layouts, decoders and an encoder."""
