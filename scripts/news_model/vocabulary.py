"""Chooses the ordinary words that get weights, and finds which of them mean much the same."""

import re
from collections import Counter
from pathlib import Path

import numpy as np
import onnxruntime
from huggingface_hub import hf_hub_download
from tokenizers import Tokenizer

from hubbub.text.traits import words_of
from scripts.news_model.examples import read_posts

MIN_POSTS = 20
# A word that few mornings use belongs to one subject. This many may lack it.
MAX_MORNINGS_WITHOUT = 1
# A word is taken for a name unless this share of its uses inside sentences are in lower case...
MIN_LOWER_CASE = 0.4
# ...or this share, if the dictionary also has it with a capital.
MIN_LOWER_CASE_IF_A_NAME = 0.75
EMBEDDING_MODEL = "Xenova/all-MiniLM-L6-v2"
_INSIDE_SENTENCE = re.compile(r"(?<=[a-z,] )[A-Za-z][a-z]*(?:'[a-z]+)?\b")


def ordinary_words(streams: list[Path], dictionary: Path) -> list[str]:
    """No label is read, so the same words serve whichever mornings are left out."""
    entries = set(dictionary.read_text(encoding="utf-8").split())
    posts_with, mornings_with, spellings = Counter(), Counter(), Counter()
    for stream in streams:
        texts = {post.text.replace("’", "'") for post in read_posts(stream)}
        in_morning = Counter(word for text in texts for word in set(words_of(text)))
        posts_with += in_morning
        mornings_with.update(in_morning.keys())
        # Lower case is evidence only in a text whose writer uses capitals.
        cased = (text for text in texts if re.match(r"(RT @\w+: )?[A-Z][a-z]", text))
        spellings.update(word for text in cased for word in _INSIDE_SENTENCE.findall(text))

    def is_ordinary(word: str) -> bool:
        if word.partition("'")[0] == "i":
            return word.capitalize() in entries
        lower, capital = spellings[word], spellings[word.capitalize()]
        needed = MIN_LOWER_CASE_IF_A_NAME if word.capitalize() in entries else MIN_LOWER_CASE
        return word in entries and (len(word) > 1 or word == "a") and lower > needed * (lower + capital)

    return sorted(
        word
        for word, posts in posts_with.items()
        if posts >= MIN_POSTS
        and mornings_with[word] >= len(streams) - MAX_MORNINGS_WITHOUT
        and is_ordinary(word)
    )


def embeddings(words: list[str]) -> np.ndarray:
    """A row for each word. Through these, "avalanche" learns from "earthquake"."""
    tokenizer = Tokenizer.from_file(hf_hub_download(EMBEDDING_MODEL, "tokenizer.json"))
    tokenizer.no_padding()
    model = onnxruntime.InferenceSession(hf_hub_download(EMBEDDING_MODEL, "onnx/model.onnx"))
    tokens = [encoding.ids for encoding in tokenizer.encode_batch(words)]
    vectors = {}
    for length in set(map(len, tokens)):
        rows = [row for row, ids in enumerate(tokens) if len(ids) == length]
        ids = np.array([tokens[row] for row in rows])
        inputs = {"input_ids": ids, "attention_mask": np.ones_like(ids), "token_type_ids": np.zeros_like(ids)}
        vectors.update(zip(rows, model.run(None, inputs)[0].mean(axis=1), strict=True))
    matrix = np.array([vectors[row] / np.linalg.norm(vectors[row]) for row in range(len(words))])
    return matrix - matrix.mean(axis=0)
