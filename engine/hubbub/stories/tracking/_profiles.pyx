# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Which posts are in which story, each story's profile of entities, and the search for the nearest.

A profile is a unit vector over the story's leading entities. It is computed again only when the story has
changed by a tenth, so the vector is state of its own, and is saved.
"""

cimport cython
from cython.operator cimport address, dereference
from libc.math cimport INFINITY, exp, fabs, pow, sqrt
from libc.stdint cimport int32_t, int64_t
from libcpp.algorithm cimport partial_sort, sort
from libcpp.unordered_map cimport unordered_map
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from hubbub._memory cimport Huge, prefetch
from hubbub.stories.cooccurrence._counts cimport Counts
from hubbub.stories.cooccurrence._window cimport Record, Window
from hubbub.stories.tracking cimport _bag as bag
from hubbub.stories.tracking._bag cimport Bag

from array import array
from itertools import islice

import orjson

from hubbub.stories.tracking import rules

ctypedef pair[double, int32_t] Term  # (weight, entity)

cdef size_t MAX_COUNTED = 240
cdef double STALE_SHARE = 0.1


cdef cppclass Profile:
    double dot  # with the current query; 0 between queries
    int64_t story
    vector[int64_t] members  # its posts, and some that have left it or the window
    Bag counted  # each entity's weight in its posts
    vector[Term] terms  # heaviest first
    double mass  # the weight of all its posts
    double drift  # the weight added or removed since `terms` was computed
    double recent  # its posts' decayed weight, as of `recent_at`
    double recent_at


cdef struct Posting:
    Profile* profile
    double weight


@cython.final
cdef class Profiles:
    cdef Counts counts
    cdef Window window
    cdef unordered_map[int64_t, Profile] profiles
    cdef vector[vector[Posting], Huge[vector[Posting]]] index
    cdef vector[Profile*] matches
    cdef vector[int32_t] entities
    cdef vector[Term] query
    cdef vector[int64_t] support
    cdef double now, recent  # The latest memory time, and the decayed weight of all posts at that time.
    cdef size_t size
    cdef double power, share_life, full_share, share_power, share_posts

    def __init__(self, Counts counts, Window window):
        self.counts, self.window = counts, window
        self.size, self.power = rules.PROFILE_SIZE, rules.PROFILE_POWER
        self.share_life, self.full_share = rules.SHARE_LIFE, rules.FULL_SHARE
        self.share_power, self.share_posts = rules.SHARE_POWER, rules.SHARE_POSTS

    def match_new_post(self, int64_t serial, double lowest):
        """`best_for` a post that has just come. It is also added to the stream's recent weight."""
        cdef Record* record = self.window.record(serial)
        if record.memory_time > self.now:
            self.recent *= exp((self.now - record.memory_time) / self.share_life)
            self.now = record.memory_time
        self.recent += record.weight
        return self.best_for(serial, lowest)

    cdef Profile* profile(self, int64_t story) except NULL:
        cdef unordered_map[int64_t, Profile].iterator found = self.profiles.find(story)
        if found == self.profiles.end():
            raise KeyError(story)
        return address(dereference(found).second)

    def create(self, int64_t story):
        cdef Profile* profile = &self.profiles[story]
        profile.story = story
        profile.mass = profile.drift = profile.recent = profile.dot = 0
        profile.recent_at = self.now

    def remove(self, int64_t story):
        self.remove_from_index(self.profile(story))
        self.profiles.erase(story)

    def merge(self, int64_t story, int64_t into):
        cdef Profile* source = self.profile(story)
        cdef Profile* target = self.profile(into)
        cdef size_t place
        for item in source.counted:
            bag.add(target.counted, item.first, item.second)
        target.mass += source.mass
        target.recent, target.recent_at = self.recent_of(target) + self.recent_of(source), self.now
        self.prune_members(source)
        for place in range(source.members.size()):
            self.add_member(target, source.members[place])
        self.remove(story)
        self.recompute(target)

    def story_of(self, int64_t serial):
        """0 if the post is in none, or in one that is gone."""
        cdef int64_t story = self.window.record(serial).story
        return story if self.profiles.count(story) else 0

    def assign(self, int64_t serial, int64_t story):
        """Moves a post to a story, or with 0 to none."""
        cdef Record* record = self.window.record(serial)
        if self.profiles.count(record.story):
            self.count(self.profile(record.story), record, -record.weight)
        record.story = 0
        if story:
            self.count(self.profile(story), record, record.weight)
            self.add_member(self.profile(story), serial)

    cdef void count(self, Profile* profile, const Record* record, double weight) except *:
        cdef int32_t entity
        self.window.entities_into(record, self.entities)
        for entity in self.entities:
            if bag.add(profile.counted, entity, weight) < 1e-9:
                bag.discard(profile.counted, entity)
        profile.mass = max(0.0, profile.mass + weight)
        profile.drift += fabs(weight)
        weight *= exp(min(0.0, record.memory_time - self.now) / self.share_life)
        profile.recent, profile.recent_at = max(0.0, self.recent_of(profile) + weight), self.now
        if profile.drift > STALE_SHARE * profile.mass or profile.counted.size() > 2 * MAX_COUNTED:
            self.recompute(profile)

    cdef double recent_of(self, const Profile* profile) noexcept:
        return profile.recent * exp((profile.recent_at - self.now) / self.share_life)

    def refresh(self, int64_t story):
        self.recompute(self.profile(story))

    cdef void recompute(self, Profile* profile) except *:
        self.remove_from_index(profile)
        self.weigh(profile.counted, profile.terms)
        sort(profile.terms.rbegin(), profile.terms.rend())
        cdef size_t place
        for place in range(MAX_COUNTED, profile.terms.size()):
            bag.discard(profile.counted, profile.terms[place].second)
        normalise(profile.terms, self.size)
        profile.drift = 0
        self.add_to_index(profile)

    cdef void weigh(self, Bag& counted, vector[Term]& terms) except *:
        terms.clear()
        for item in counted:
            prefetch(&self.counts.tallies[item.first])
        for item in counted:
            if item.second > 1e-9:
                weight = pow(item.second, self.power) * self.counts.rarity(item.first)
                terms.push_back(Term(weight, item.first))

    cdef void add_to_index(self, Profile* profile) except *:
        self.index.resize(self.counts.tallies.size())
        for term in profile.terms:
            self.index[term.second].push_back(Posting(profile, term.first))

    cdef void remove_from_index(self, Profile* profile) noexcept:
        cdef vector[Posting]* postings
        cdef size_t place
        for term in profile.terms:
            postings = &self.index[term.second]
            for place in range(postings.size()):
                if postings[0][place].profile == profile:
                    postings[0][place] = postings.back()
                    postings.pop_back()
                    break

    cdef void compare(self, const vector[Term]& terms) except *:
        """Leaves in `matches` the profiles that share an entity with the terms, each with its `dot`."""
        cdef size_t place, at
        cdef vector[Posting]* postings
        cdef Profile* profile
        for place in range(terms.size()):
            if <size_t> terms[place].second < self.index.size():
                postings = &self.index[terms[place].second]
                for at in range(postings.size()):
                    profile = postings[0][at].profile
                    if profile.dot == 0:
                        self.matches.push_back(profile)
                    profile.dot += postings[0][at].weight * terms[place].first

    cdef list nearest(self, const vector[Term]& terms, double lowest):
        cdef Profile* profile
        self.compare(terms)
        found = [(-profile.dot, profile.story) for profile in self.matches if profile.dot >= lowest]
        self.clear_matches()
        return [(story, -negated) for negated, story in sorted(found)]

    cdef void clear_matches(self) noexcept:
        cdef Profile* profile
        for profile in self.matches:
            profile.dot = 0
        self.matches.clear()

    cdef bint any_indexed(self, const vector[int32_t]& entities) noexcept:
        """Whether any of them is in a profile."""
        cdef size_t place
        cdef bint indexed = False
        for place in range(entities.size()):
            if <size_t> entities[place] < self.index.size() and not self.index[entities[place]].empty():
                prefetch(self.index[entities[place]].data())
                indexed = True
        return indexed

    cdef void query_for(self, const vector[int32_t]& entities) except *:
        cdef size_t place
        self.query.clear()
        for place in range(entities.size()):
            self.query.push_back(Term(self.counts.rarity(entities[place]), entities[place]))
        normalise(self.query, self.query.size())

    cpdef int64_t best_for(self, int64_t serial, double lowest) except -1:
        """The story that attracts the post most, or 0 if none reaches `lowest`.

        Attraction is the cosine, discounted for a story that has a small share of recent posts.
        """
        cdef Record* record = self.window.record(serial)
        cdef Profile* profile
        cdef int64_t best = 0
        cdef double share, attraction
        if record.weight <= 0:
            return 0
        self.window.entities_into(record, self.entities)
        if not self.any_indexed(self.entities):
            return 0
        self.query_for(self.entities)
        self.compare(self.query)
        for profile in self.matches:
            if profile.dot < lowest:
                continue
            share = (self.recent_of(profile) + 0.1) / (min(self.recent, self.share_posts) + 1)
            attraction = profile.dot * pow(min(1.0, share / self.full_share), self.share_power)
            if attraction > lowest or attraction == lowest and profile.story < best:
                lowest, best = attraction, profile.story
        self.clear_matches()
        return best

    def better_stories(self, serials, double lowest):
        """(post, story) for each of the posts that some story attracts more than its own does."""
        cdef int64_t serial, story
        moves = []
        for serial in serials:
            story = self.best_for(serial, lowest)
            if story and story != self.window.record(serial).story:
                moves.append((serial, story))
        return moves

    def find_support(self, subgraph, double since, size_t limit):
        """Keeps as `support` the latest posts since a memory time that hold two of the subgraph's entities.

        Returns those of them that are in no story, and the story that holds most of the others, or 0.
        """
        cdef vector[int64_t] stories, unassigned
        cdef int64_t serial, story, best = 0
        cdef size_t first = 0, end, most = 0
        self.support.clear()
        self.window.find_posts(subgraph, 2, since, limit, self.support)
        for serial in self.support:
            story = self.window.record(serial).story
            if self.profiles.count(story):
                stories.push_back(story)
            else:
                unassigned.push_back(serial)
        sort(stories.begin(), stories.end())
        for end in range(1, stories.size() + 1):
            if end == stories.size() or stories[end] != stories[first]:
                if end - first > most:
                    most, best = end - first, stories[first]
                first = end
        return unassigned, best

    def latest_support(self, int64_t story, double time, double min_weight, double min_share):
        """The story's posts in `support` from `time` on, if they have the weight and the share."""
        cdef vector[int64_t] latest
        cdef double weight = 0, held = 0
        cdef int64_t serial
        cdef Record* record
        for serial in self.support:
            record = self.window.record(serial)
            held += record.story == story
            if record.story == story and record.time >= time:
                latest.push_back(serial)
                weight += record.weight
        return latest if weight >= min_weight and latest.size() >= min_share * held else []

    def posts_of(self, int64_t story):
        """Its posts that are in the window, newest first."""
        cdef Profile* profile = self.profile(story)
        self.prune_members(profile)
        return profile.members

    cdef void prune_members(self, Profile* profile) except *:
        """Sorts `members`, and drops the posts that have left the story or the window."""
        cdef vector[int64_t] kept
        cdef int64_t serial
        sort(profile.members.rbegin(), profile.members.rend())
        for serial in profile.members:
            if serial >= self.window.start and self.window.record(serial).story == profile.story:
                if kept.empty() or kept.back() != serial:
                    kept.push_back(serial)
        profile.members.swap(kept)

    cdef void add_member(self, Profile* profile, int64_t serial) except *:
        if profile.members.size() == profile.members.capacity():
            self.prune_members(profile)
            profile.members.reserve(2 * profile.members.size() + 16)
        self.window.record(serial).story = profile.story
        profile.members.push_back(serial)

    cdef void query_for_group(self, serials, Bag& counted) except *:
        cdef Record* record
        cdef int32_t entity
        for serial in serials:
            record = self.window.record(serial)
            self.window.entities_into(record, self.entities)
            for entity in self.entities:
                bag.add(counted, entity, record.weight)
        self.weigh(counted, self.query)
        sort(self.query.rbegin(), self.query.rend())
        normalise(self.query, self.size)

    def similar_to_posts(self, serials, double lowest):
        """(story, cosine) for the stories near a group of posts, nearest first."""
        cdef Bag group
        self.query_for_group(serials, group)
        return self.nearest(self.query, lowest)

    def terms_of_posts(self, serials):
        """The profile that a group of posts would have."""
        cdef Bag group
        self.query_for_group(serials, group)
        return {term.second: term.first for term in self.query}

    def similar_to_story(self, int64_t story, double lowest):
        return [found for found in self.nearest(self.profile(story).terms, lowest) if found[0] != story]

    def similarity_to_rest(self, int64_t story, serials):
        """The cosine between some of a story's posts and all its others."""
        cdef Bag group, rest = self.profile(story).counted
        cdef vector[Term] terms
        cdef size_t place
        self.query_for_group(serials, group)
        for place in range(rest.size()):
            rest[place].second -= bag.weight_of(group, rest[place].first)
        self.weigh(rest, terms)
        partial_sort(terms.begin(), terms.begin() + min(self.size, terms.size()), terms.end(), heavier)
        normalise(terms, self.size)
        return dot(self.query, terms)

    def coverage(self, int64_t story, entities):
        """How much of the story's profile the entities cover, from 0 to 1."""
        cdef vector[int32_t] wanted = entities
        cdef double total = 0
        cdef int32_t entity
        for term in self.profile(story).terms:
            for entity in wanted:
                if entity == term.second:
                    total += term.first
        return total / sqrt(max(<double> wanted.size(), 6))

    def terms(self, int64_t story, Py_ssize_t limit):
        """The leading entities and their weights, heaviest first."""
        cdef Profile* profile = self.profile(story)
        cdef dict terms = {}
        for term in profile.terms:
            if len(terms) < limit and bag.holds(profile.counted, term.second):
                terms[term.second] = term.first
        return terms

    def usual_share(self, int64_t story, size_t leading):
        """The share of earlier posts that held the rarest of the story's `leading` entities."""
        cdef Profile* profile = self.profile(story)
        cdef double share = 1
        cdef size_t place
        for place in range(min(leading, profile.terms.size())):
            share = min(share, self.counts.usual_share(profile.terms[place].second))
        return share

    def forget(self, entities):
        """Returns the stories whose profiles lost a leading entity."""
        cdef vector[char] gone = self.counts.mask_of(entities)
        cdef Profile* profile
        cdef int32_t entity
        changed = []
        for story in self.stories():
            profile = self.profile(story)
            for entity in [item.first for item in profile.counted if gone[item.first]]:
                bag.discard(profile.counted, entity)
            if any([gone[term.second] for term in profile.terms]):
                self.recompute(profile)
                changed.append(story)
        return changed

    cpdef list stories(self):
        return sorted([entry.first for entry in self.profiles])

    def dump(self):
        """`entities` and `weights` hold, for one story after another, its counts and then its terms."""
        cdef Profile* profile
        cdef vector[int32_t] entities
        cdef vector[double] weights
        saved = []
        for story in self.stories():
            profile = self.profile(story)
            totals = profile.mass, profile.drift, profile.recent, profile.recent_at
            saved.append((story, totals, profile.counted.size(), profile.terms.size()))
            for item in profile.counted:
                entities.push_back(item.first)
                weights.push_back(item.second)
            for term in profile.terms:
                entities.push_back(term.second)
                weights.push_back(term.first)
        return {
            "state": orjson.dumps([self.now, self.recent, saved]),
            "entities": (<char*> entities.data())[:entities.size() * sizeof(int32_t)],
            "weights": (<char*> weights.data())[:weights.size() * sizeof(double)],
        }

    def restore(self, sections):
        cdef Profile* profile
        self.now, self.recent, saved = orjson.loads(sections["state"])
        entities, weights = array("i", sections["entities"]), array("d", sections["weights"])
        self.counts.mask_of(entities)  # This raises unless all are known.
        if not all([0 < weight < INFINITY for weight in weights]):
            raise ValueError("a story's profile has an impossible weight")
        rows = zip(entities, weights)
        for story, totals, counts, terms in saved:
            if self.profiles.count(story):
                raise ValueError("a story has two profiles")
            self.create(story)
            profile = self.profile(story)
            profile.mass, profile.drift, profile.recent, profile.recent_at = totals
            for entity, weight in islice(rows, counts):
                bag.add(profile.counted, entity, weight)
            profile.terms = [(weight, entity) for entity, weight in islice(rows, terms)]
            self.add_to_index(profile)
        cdef int64_t serial
        for serial in range(self.window.start, self.window.end):
            if self.profiles.count(self.window.record(serial).story):
                self.profile(self.window.record(serial).story).members.push_back(serial)


cdef bint heavier(const Term& first, const Term& second) noexcept nogil:
    return first.first > second.first or first.first == second.first and first.second > second.second


cdef void normalise(vector[Term]& terms, size_t size) noexcept:
    """Keeps the first `size`, scaled to length 1."""
    cdef double length = 0
    cdef size_t place
    while terms.size() > size:
        terms.pop_back()
    for place in range(terms.size()):
        length += terms[place].first * terms[place].first
    length = sqrt(length)
    for place in range(terms.size()):
        terms[place].first /= length


cdef double dot(const vector[Term]& ours, const vector[Term]& theirs) noexcept:
    cdef double total = 0
    cdef size_t i, j
    for i in range(ours.size()):
        for j in range(theirs.size()):
            if ours[i].second == theirs[j].second:
                total += ours[i].first * theirs[j].first
    return total
