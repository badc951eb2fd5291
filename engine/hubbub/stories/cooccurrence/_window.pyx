# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The entities and weights of the latest posts, with an index from each entity to the posts that hold it.

A post is damped as it enters: the k-th recent copy of a wording counts 1/k, and so does an author's k-th.
"""

cimport cython
from libc.math cimport ceil, exp
from libc.string cimport memcpy
from libcpp.algorithm cimport sort
from libcpp.unordered_map cimport unordered_map
from libcpp.unordered_set cimport unordered_set

from hubbub._memory cimport CACHE_LINE, prefetch
from hubbub.stories cimport _flat as flat
from hubbub.stories._flat cimport scrambled
from hubbub.stories.cooccurrence._pairs cimport pair_key

import orjson

from hubbub.stories.cooccurrence import rules
from hubbub.stories.cooccurrence.facts import PostFacts

cdef object new_tuple = tuple.__new__
# Bounds on how many of an entity's latest posts are looked at.
cdef int COPY_SEARCH_DEPTH = 6
cdef size_t SUPPORT_SEARCH_DEPTH = 600
cdef size_t MAX_ENTITIES = 32_767  # What a record can count.


cpdef uint64_t author_number(str author) except? 0:
    """A hash that is the same in every process, and fits a JSON number. 0 stands for no author."""
    if not author:
        return 0
    cdef uint64_t value = 0xCBF29CE484222325ULL
    cdef Py_UCS4 character
    for character in author:
        value = (value ^ <uint64_t> character) * 0x100000001B3ULL
    return (scrambled(value) >> 11) or 1


@cython.final
cdef class Window:
    def __init__(self, Counts counts, Weights weights, int64_t cap):
        self.counts, self.weights, self.cap = counts, weights, cap
        self.author_life, self.copy_life = rules.AUTHOR_LIFE, rules.COPY_LIFE
        self.copy_overlap, self.copy_entities = rules.COPY_OVERLAP, rules.COPY_ENTITIES
        self.long_copy_entities = rules.LONG_COPY_ENTITIES

    def __len__(self):
        return self.end - self.start

    def skip(self):
        """Gives a serial number to a post that does not count."""
        self.scratch.clear()
        self.append(Record(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 0, 0), self.scratch)

    def add(
        self,
        str lines not None,
        uint64_t fingerprint,
        str author,
        post_weight,
        double time,
        double memory_time,
        double ranking_time,
        size_t attached=0,
        int64_t replaced=-1,
    ):
        """Counts a post and refreshes its edges. Returns its damped weight and conversational share.

        The last `attached` lines are from a card, a quote or a picture, and make it no copy of another post.
        An edit is no repeat of the version that it `replaced`.
        """
        cdef double undamped, conversational, age
        cdef bint is_promotional, in_text = False
        undamped, conversational, is_promotional = post_weight
        cdef Record record = Record(
            time, memory_time, ranking_time, conversational, 0, 0, 0, 0, 0, 0, 1, 1, 0, 0
        )
        cdef int32_t entity
        cdef int64_t serial
        cdef Record* last
        cdef size_t lines_left
        record.author, record.fingerprint = author_number(author), fingerprint
        flat.prefetch_key(self.by_author, record.author)
        flat.prefetch_key(self.by_fingerprint, fingerprint)
        flat.prefetch_key(self.by_wording, fingerprint)
        self.counts.names.read(lines, self.found)
        self.scratch.clear()
        lines_left = self.found.size()
        for found in self.found:
            entity = self.counts.intern(found)
            lines_left -= 1
            if entity >= 0 and place_of(self.scratch, entity) < 0 and self.scratch.size() < MAX_ENTITIES:
                record.attached += lines_left < attached
                self.counts.prefetch_pairs(self.scratch, entity)
                self.scratch.push_back(entity)
                if <size_t> entity < self.latest_mention.size():
                    prefetch(&self.latest_mention[entity])
            in_text |= found.in_text
        if record.attached:
            self.whole = self.scratch
            self.scratch.resize(self.whole.size() - record.attached)
        # Entities that a sender or a model gave say nothing of the wording.
        record.wording = self.wording_for(fingerprint) if in_text else fingerprint
        if record.attached:
            self.scratch.swap(self.whole)
        serial = flat.get(self.by_author, record.author, self.start)
        if serial >= 0:
            last = self.record(serial)
            record.by_author += last.by_author * exp(min(0.0, last.time - time) / self.author_life)
        serial = flat.get(self.by_wording, record.wording, self.start)
        if serial >= 0:
            last = self.record(serial)
            age = max(0.0, memory_time - last.memory_time)
            record.by_wording += last.by_wording * exp(-age / self.copy_life)
        if replaced >= 0:
            last = self.record(replaced)
            record.by_author = max(1.0, record.by_author - (last.author == record.author))
            record.by_wording = max(1.0, record.by_wording - (last.wording == record.wording))
        record.weight = undamped / max(record.by_author, record.by_wording)
        if is_promotional:
            record.conversational /= record.by_wording * record.by_wording
        self.append(record, self.scratch)
        self.counts.add(self.scratch, record.weight, memory_time)
        self.weights.refresh_among(self.scratch)
        return record.weight, record.conversational

    cdef int shared_by_copies(self, int size) noexcept:
        """The fewest entities that a post of `size` has in common with a near copy."""
        cdef int if_short = max(self.copy_entities, <int> ceil(self.copy_overlap * size - 1e-9))
        return min(if_short, max(self.long_copy_entities, (size + 1) // 2))

    cdef uint64_t wording_for(self, uint64_t fingerprint) except? 0:
        """The wording of a recent copy or near copy of the post in `scratch`, or else its own fingerprint."""
        cdef int64_t same = flat.get(self.by_fingerprint, fingerprint, self.start)
        if same >= 0:
            return self.record(same).wording
        cdef int size = self.scratch.size(), rank, shared, own, needed = self.shared_by_copies(size)
        if size < self.copy_entities:
            return fingerprint

        cdef int32_t entity
        cdef int64_t mention
        cdef Record* other
        self.by_count.clear()
        for entity in self.scratch:
            self.by_count.push_back(pair[double, int32_t](self.counts.tallies[entity].fast, entity))
        sort(self.by_count.begin(), self.by_count.end())
        # A near copy lacks only a few of the entities, so it must hold one of the `rarest`. The latest posts
        # of all those are fetched together, which is quicker than waiting for memory once for each.
        cdef int place, rarest = size + 1 - needed
        self.candidates.resize(rarest * COPY_SEARCH_DEPTH)
        for place in range(rarest * COPY_SEARCH_DEPTH):
            if place < rarest:
                mention = self.latest(self.by_count[place].second)
            else:
                mention = self.candidates[place - rarest]
                mention = self.previous(mention) if mention >= 0 else -1
            self.candidates[place] = mention
            if mention >= 0:
                prefetch(<char*> &self.mentions[mention - self.mention_base] - CACHE_LINE)
                prefetch(&self.mentions[mention - self.mention_base])
                prefetch(<char*> &self.mentions[mention - self.mention_base] + CACHE_LINE)
        for rank in range(rarest):
            for place in range(COPY_SEARCH_DEPTH):
                mention = self.candidates[place * rarest + rank]
                if mention < 0:
                    break
                # Most candidates fail this test, which does not need their record.
                shared = self.shared_in_order(mention, MAX_ENTITIES)
                if shared >= needed:
                    other = self.record(self.mentions[mention - self.mention_base].post)
                    own = other.size - other.attached
                    if other.attached:
                        shared = self.shared_in_order(mention, own)
                    if other.weight > 0 and shared >= max(needed, self.shared_by_copies(own)):
                        return other.wording
        return fingerprint

    cdef int shared_in_order(self, int64_t mention, size_t first_few) noexcept:
        """How many of the first few entities of the mention's post are in `scratch`, in the same order."""
        cdef size_t at = mention - self.mention_base
        cdef int64_t post = self.mentions[at].post
        cdef int shared = 0, place, last_place = -1
        while at and self.mentions[at - 1].post == post:
            at -= 1
        cdef size_t end = min(at + first_few, self.mentions.size())
        while at < end and self.mentions[at].post == post:
            place = place_of(self.scratch, self.mentions[at].entity)
            if place >= 0:
                shared += place > last_place
                last_place = place
            at += 1
        return shared

    cdef void append(self, Record record, vector[int32_t]& entities) except *:
        cdef int32_t entity
        cdef int64_t last, mention = self.mention_base + self.mentions.size()
        if self.records.size() == self.records.capacity():
            self.record_base += make_room(self.records, self.start - self.record_base)
        if self.mentions.size() + entities.size() > self.mentions.capacity():
            self.mention_base += make_room(self.mentions, self.first_mention - self.mention_base)
        record.first_mention, record.size = mention, entities.size()
        self.latest_mention.resize(self.counts.tallies.size(), -1)
        for entity in entities:
            last = -1
            if entity >= 0:
                last, self.latest_mention[entity] = self.latest(entity), mention
            self.mentions.push_back(Mention(self.end, entity, 0 if last < 0 else mention - last))
            mention += 1
        flat.put(self.by_author, record.author, self.end, self.start)
        flat.put(self.by_fingerprint, record.fingerprint, self.end, self.start)
        flat.put(self.by_wording, record.wording, self.end, self.start)
        self.records.push_back(record)
        self.end += 1
        if self.end - self.start > self.cap:
            self.first_mention += self.record(self.start).size
            self.start += 1
            prefetch(self.records.data() + (self.start - self.record_base + 1))

    cdef Record* record(self, int64_t serial) except NULL:
        if not self.start <= serial < self.end:
            raise IndexError(f"post {serial} is not in the window")
        return &self.records[serial - self.record_base]

    cdef void entities_into(self, const Record* record, vector[int32_t]& entities) except *:
        cdef int64_t place, first = record.first_mention - self.mention_base
        entities.clear()
        for place in range(first, first + record.size):
            if self.mentions[place].entity >= 0:
                entities.push_back(self.mentions[place].entity)

    cdef int64_t latest(self, int32_t entity) noexcept:
        if <size_t> entity >= self.latest_mention.size() or self.latest_mention[entity] < self.first_mention:
            return -1
        return self.latest_mention[entity]

    cdef int64_t previous(self, int64_t mention) noexcept:
        cdef int64_t back = self.mentions[mention - self.mention_base].back
        return mention - back if back and mention - back >= self.first_mention else -1

    cdef int64_t post_of(self, int64_t mention) noexcept:
        return self.mentions[mention - self.mention_base].post if mention >= 0 else -1

    def facts(self, int64_t serial):
        cdef Record* post = self.record(serial)
        times = post.time, post.memory_time, post.ranking_time
        return new_tuple(PostFacts, (*times, post.weight, post.conversational, post.author, post.wording))

    def first_since(self, int64_t serial, double memory_time):
        """The first post from `serial` on that came at or after a memory time."""
        serial = max(serial, self.start)
        while serial < self.end and self.record(serial).memory_time < memory_time:
            serial += 1
        return serial

    def entities_of(self, int64_t serial):
        self.entities_into(self.record(serial), self.scratch)
        return self.scratch

    def heaviest_first(self, serials, dict weights not None):
        """The posts by the sum of their entities' weights. Equal ones keep their order."""
        cdef vector[pair[double, size_t]] sums
        cdef double total
        cdef int32_t entity
        for serial in serials:
            self.entities_into(self.record(serial), self.scratch)
            total = 0
            for entity in self.scratch:
                total += <double> weights.get(entity, 0.0)
            sums.push_back(pair[double, size_t](-total, sums.size()))
        sort(sums.begin(), sums.end())
        return [serials[each.second] for each in sums]

    def count_authors(self, serials, int max_copies):
        """For each entity, how many authors of these posts used it. Copies past `max_copies` are skipped."""
        cdef unordered_map[uint64_t, int] copies
        cdef vector[pair[int32_t, int64_t]] uses  # entity, author
        cdef int64_t serial
        cdef int32_t entity
        cdef Record* record
        cdef size_t place
        for serial in serials:
            record = self.record(serial)
            copies[record.wording] += 1
            if copies[record.wording] <= max_copies:
                self.entities_into(record, self.scratch)
                for entity in self.scratch:
                    # A post with no author counts as by an author of its own.
                    uses.push_back(pair[int32_t, int64_t](entity, <int64_t> record.author or -serial))
        sort(uses.begin(), uses.end())
        cdef dict authors = {}
        for place in range(uses.size()):
            if place == 0 or uses[place] != uses[place - 1]:
                authors[uses[place].first] = authors.get(uses[place].first, 0) + 1
        return authors

    def posts_by(self, authors):
        cdef unordered_set[uint64_t] wanted = {author_number(author) for author in authors} - {0}
        cdef int64_t serial, last = -1
        cdef uint64_t number
        cdef vector[int64_t] serials
        # Most accounts that are withdrawn have no recent post, and then nothing is searched.
        for number in wanted:
            last = max(last, flat.get(self.by_author, number, self.start))
        for serial in range(self.start, last + 1):
            if wanted.count(self.record(serial).author) and self.record(serial).weight > 0:
                serials.push_back(serial)
        return serials

    def posts_with(self, entities, int at_least, double since, size_t limit):
        """The latest posts since a memory time that hold `at_least` of the entities, newest first."""
        cdef vector[int64_t] serials
        self.find_posts(entities, at_least, since, limit, serials)
        return serials

    cdef void find_posts(
        self, entities, int at_least, double since, size_t limit, vector[int64_t]& serials
    ) except *:
        cdef vector[int64_t] cursors, posts  # each entity's next mention, and the post of that; or -1
        cdef int64_t newest
        cdef size_t i
        cdef int held, left = 0
        cdef Record* record
        for entity in entities:
            cursors.push_back(self.latest(entity))
            posts.push_back(self.post_of(cursors.back()))
            left += cursors.back() >= 0
        for _ in range(max(SUPPORT_SEARCH_DEPTH, 4 * limit)):
            if left < max(1, at_least) or serials.size() >= limit:
                break
            newest, held = -1, 0
            for i in range(posts.size()):
                newest = max(newest, posts[i])
            for i in range(posts.size()):
                if posts[i] == newest:
                    cursors[i] = self.previous(cursors[i])
                    posts[i] = self.post_of(cursors[i])
                    held += 1
                    left -= cursors[i] < 0
            if held >= at_least:
                record = &self.records[newest - self.record_base]
                if record.memory_time >= since and record.weight > 0:
                    serials.push_back(newest)

    def retract(self, int64_t serial):
        """Take a post's weight back out of the counts. It must be in no story."""
        cdef Record* record = self.record(serial)
        cdef size_t i, j
        if record.weight > 0:
            self.entities_into(record, self.scratch)
            self.counts.add(self.scratch, -record.weight, record.memory_time)
            record.weight = 0
            for i in range(self.scratch.size()):
                for j in range(i):
                    self.weights.refresh(pair_key(self.scratch[i], self.scratch[j]))

    def forget(self, entities):
        cdef vector[char] gone = self.counts.mask_of(entities)
        cdef size_t place
        for place in range(self.mentions.size()):
            if self.mentions[place].entity >= 0 and gone[self.mentions[place].entity]:
                self.mentions[place].entity = -1
        for place in range(min(gone.size(), self.latest_mention.size())):
            if gone[place]:
                self.latest_mention[place] = -1

    def dump(self):
        cdef vector[int32_t] entities
        cdef size_t place
        cdef Record* first = self.records.data() + (self.start - self.record_base)
        with nogil:
            entities.reserve(self.mentions.size())
            for place in range(self.first_mention - self.mention_base, self.mentions.size()):
                entities.push_back(self.mentions[place].entity)
        return {
            "header": orjson.dumps([self.start, self.first_mention]),
            "posts": (<char*> first)[:len(self) * sizeof(Record)],
            "entities": (<char*> entities.data())[:entities.size() * sizeof(int32_t)],
        }

    def restore(self, sections):
        cdef bytes records = sections["posts"], entities = sections["entities"]
        self.start, self.first_mention = orjson.loads(sections["header"])
        self.end = self.record_base = self.start
        self.mention_base = self.first_mention
        cdef Record record
        cdef int32_t entity
        cdef size_t place, read = 0, available = len(entities) // sizeof(int32_t)
        if self.start < 0 or self.first_mention < 0:
            raise ValueError("the recent posts start before the first")
        for place in range(len(records) // sizeof(Record)):
            memcpy(&record, <char*> records + place * sizeof(Record), sizeof(Record))
            if not 0 <= record.attached <= record.size or read + record.size > available:
                raise ValueError("a recent post lacks its entities")
            self.scratch.clear()
            for _ in range(record.size):
                memcpy(&entity, <char*> entities + read * sizeof(int32_t), sizeof(int32_t))
                if not -1 <= entity < <int64_t> self.counts.tallies.size():
                    raise ValueError("a recent post names an unknown entity")
                self.scratch.push_back(entity)
                read += 1
            self.append(record, self.scratch)


ctypedef fused Elements:
    vector[Record, Huge[Record]]
    vector[Mention, Huge[Mention]]


cdef size_t make_room(Elements& elements, size_t dead) except? 0:
    """Clears away the first `dead` elements, and returns that number."""
    elements.erase(elements.begin(), elements.begin() + dead)
    if 4 * elements.size() >= 3 * elements.capacity():
        elements.reserve(elements.size() * 3 // 2 + 1024)
    return dead


cdef inline int place_of(const vector[int32_t]& entities, int32_t wanted) noexcept:
    cdef size_t place
    for place in range(entities.size()):
        if entities[place] == wanted:
            return place
    return -1
