"""chukji on public C corpora, beside Frama-C's Eva."""
