"""Orders the stories of a span of time for someone who missed it."""

from hubbub.stories.ranking.rating import Rating


def weight_in_list(rating: Rating) -> int:
    return round(rating.size)
