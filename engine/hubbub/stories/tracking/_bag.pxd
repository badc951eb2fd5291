# Entities with their weights, in the order of their numbers. A bag holds a few hundred at most, and is often
# read whole, so one sorted vector is quicker than a hash table.

from libc.stdint cimport int32_t
from libcpp.utility cimport pair
from libcpp.vector cimport vector

ctypedef vector[pair[int32_t, double]] Bag


cdef inline size_t place_for(const Bag& bag, int32_t entity) noexcept:
    cdef size_t low = 0, high = bag.size(), middle
    while low < high:
        middle = (low + high) // 2
        if bag[middle].first < entity:
            low = middle + 1
        else:
            high = middle
    return low


cdef inline bint holds_at(const Bag& bag, size_t place, int32_t entity) noexcept:
    return place < bag.size() and bag[place].first == entity


cdef inline bint holds(const Bag& bag, int32_t entity) noexcept:
    return holds_at(bag, place_for(bag, entity), entity)


cdef inline double weight_of(const Bag& bag, int32_t entity) noexcept:
    cdef size_t place = place_for(bag, entity)
    return bag[place].second if holds_at(bag, place, entity) else 0


cdef inline double add(Bag& bag, int32_t entity, double weight) except? -1:
    """Returns the entity's new weight."""
    cdef size_t place = place_for(bag, entity)
    if not holds_at(bag, place, entity):
        bag.insert(bag.begin() + place, pair[int32_t, double](entity, 0))
    bag[place].second += weight
    return bag[place].second


cdef inline void discard(Bag& bag, int32_t entity) noexcept:
    cdef size_t place = place_for(bag, entity)
    if holds_at(bag, place, entity):
        bag.erase(bag.begin() + place)
