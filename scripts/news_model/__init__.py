"""Fits the weights in `hubbub/text/news_weights.tsv` to labelled mornings of an unfiltered stream."""
