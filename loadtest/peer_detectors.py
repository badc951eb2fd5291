"""Two open detectors, each as a function from texts to the cluster of each, or None for a text in none."""

from collections.abc import Sequence

Labels = list[int | None]


def first_story_detection(texts: Sequence[str], *, threshold: float, window: int) -> Labels:
    """twembeddings: each text joins its nearest neighbour by tf-idf, whose weights know the whole stream."""
    from twembeddings.build_features_matrix import format_text
    from twembeddings.clustering_algo import ClusteringAlgoSparse
    from twembeddings.embeddings import TfIdf

    class Clustering(ClusteringAlgoSparse):
        def get_mask(self, matrix):
            # Its own uses an attribute that SciPy has removed.
            return matrix.max(axis=1).toarray().ravel() > self.tfidf_t

    style = {"remove_mentions": True, "unidecode": True, "lower": True, "hashtag_split": True}
    weighting = TfIdf(lang="en", no_pandas=True)
    counts = weighting.add_new_samples([format_text(text, **style) for text in texts])
    clustering = Clustering(threshold=threshold, window_size=window)
    clustering.add_vectors(weighting.compute_vectors(counts, min_df=10))
    return [label if label >= 0 else None for label in clustering.incremental_clustering()]


def text_clust(texts: Sequence[str], *, radius: float, fading: float) -> Labels:
    """river's TextClust. A text belongs to the micro-cluster that took it in, or that this merged into."""
    from river.cluster import TextClust
    from river.feature_extraction import BagOfWords
    from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS

    class Clustering(TextClust):
        # Asking `predict_one` which cluster took the text would double the cost.
        def _get_closest_mc(self, *arguments):
            closest, distance = super()._get_closest_mc(*arguments)
            self.taker = self._cluster_id if closest is None else closest
            return closest, distance

        def _mergemicroclusters(self):
            super()._mergemicroclusters()
            for number, cluster in self.micro_clusters.items():
                merged_into.update(dict.fromkeys(cluster.merged_ids, number))
                cluster.merged_ids.clear()

    def survivor(label: int | None) -> int | None:
        while label in merged_into:
            label = merged_into[label]
        return label

    merged_into: dict[int, int] = {}
    bag = BagOfWords(stop_words={*ENGLISH_STOP_WORDS, "http", "https", "rt"})
    clustering, labels = Clustering(radius=radius, fading_factor=fading), []
    for text in texts:
        clustering.taker = None
        clustering.learn_one(bag.transform_one(text))
        labels.append(clustering.taker)
    return list(map(survivor, labels))
