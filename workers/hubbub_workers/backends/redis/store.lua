--[[
Every operation of the store. Redis runs a script without interruption but cannot roll it back, so an
operation makes all of its checks before its first write.

Keys of format 1, each after "PREFIX:":

  meta                         hash    format, epoch, partitions
  detectors                    zset    name, by the time until which it counts as alive
  positions                    hash    partition -> first update not yet published
  streams                      set
  deleted-streams              hash    stream -> time of its last deletion
  revisions                    hash    stream -> count of the writes that changed its revision
  tokens                       hash    id -> an access token, hashed
  lease:PARTITION              hash    token, expires
  checkpoint:PARTITION:AGE     hash    digest, chunks, 0, 1, ...; AGE is draft, newest or previous
  feed:STREAM                  stream  the events, under the ids SEQ-0
  documents:STREAM             hash
  stories:STREAM, posts:STREAM hash    each with a zset, TABLE-order:STREAM, of ids in order of writing
  tombstones-order:STREAM      zset
]]

local taken = 0

local function take()
  taken = taken + 1
  return ARGV[taken]
end

local function take_number()
  return tonumber(take())
end

local function take_list()
  local list = {}
  for index = 1, take_number() do list[index] = take() end
  return list
end

local operation, prefix, known_format, spare_epoch = take(), take(), take_number(), take()
local meta = KEYS[1]

local function key(...)
  return prefix .. ':' .. table.concat({ ... }, ':')
end

-- Leases use Redis's clock, so that the detectors' clocks need not agree.
local function now()
  local time = redis.call('TIME')
  return time[1] + time[2] / 1e6
end

local function epoch()
  local current = redis.call('HGET', meta, 'epoch')
  if current then return current end
  redis.call('HSET', meta, 'epoch', spare_epoch, 'format', known_format)
  return spare_epoch
end

local operations = {
  epoch = epoch,
  positions = function() return redis.call('HGETALL', key('positions')) end,
  streams = function() return redis.call('SMEMBERS', key('streams')) end,
}

function operations.fix_partitions()
  redis.call('HSETNX', meta, 'partitions', take())
  return redis.call('HGET', meta, 'partitions')
end

-- Ownership. A lease that has run out still holds until another is granted, so an outage deposes nobody.

local function owned(write)
  return function()
    local partition, token = take(), take()
    if redis.call('HGET', key('lease', partition), 'token') ~= token then
      return redis.error_reply('DEPOSED the lease on partition ' .. partition .. ' is lost')
    end
    return write(partition)
  end
end

function operations.heartbeat()
  local detector, time = take(), now()
  redis.call('ZADD', key('detectors'), time + take_number(), detector)
  redis.call('ZREMRANGEBYSCORE', key('detectors'), '-inf', time)
  -- The time goes as text, since Redis would round a number to an integer.
  return { tostring(time), redis.call('ZRANGE', key('detectors'), 0, -1, 'WITHSCORES') }
end

function operations.claim()
  local lease, token = key('lease', take()), take()
  local holder, expires = unpack(redis.call('HMGET', lease, 'token', 'expires'))
  if holder and holder ~= token and tonumber(expires) > now() then return false end
  epoch()
  redis.call('HSET', lease, 'token', token, 'expires', now() + take_number())
  return true
end

operations.renew = owned(function(partition)
  redis.call('HSET', key('lease', partition), 'expires', now() + take_number())
end)

function operations.release()
  local lease, token = key('lease', take()), take()
  if redis.call('HGET', lease, 'token') == token then redis.call('DEL', lease) end
end

-- Checkpoints. Chunks gather in a draft, which becomes the newest in one step.

operations.save_chunk = owned(function(partition)
  local draft, digest, index, chunk = key('checkpoint', partition, 'draft'), take(), take(), take()
  if redis.call('HGET', draft, 'digest') ~= digest then redis.call('UNLINK', draft) end
  redis.call('HSET', draft, 'digest', digest, index, chunk)
end)

operations.finish_checkpoint = owned(function(partition)
  local digest, chunks = take(), take_number()
  local draft, newest = key('checkpoint', partition, 'draft'), key('checkpoint', partition, 'newest')
  local newest_digest = redis.call('HGET', newest, 'digest')
  if redis.call('HGET', draft, 'digest') ~= digest or redis.call('HLEN', draft) ~= chunks + 1 then
    return newest_digest == digest
  end
  redis.call('HSET', draft, 'chunks', chunks)
  -- Saving the same one twice must not push out the one before it.
  if newest_digest and newest_digest ~= digest then
    redis.call('RENAME', newest, key('checkpoint', partition, 'previous'))
  end
  redis.call('RENAME', draft, newest)
  return true
end)

function operations.list_checkpoints()
  local partition, listed = take(), {}
  for _, age in ipairs({ 'newest', 'previous' }) do
    local digest, chunks = unpack(redis.call('HMGET', key('checkpoint', partition, age), 'digest', 'chunks'))
    if digest or chunks then table.insert(listed, { age, digest, tonumber(chunks) or 0 }) end
  end
  return listed
end

function operations.read_chunk()
  local partition, age, index = take(), take(), take()
  return redis.call('HGET', key('checkpoint', partition, age), index) or ''
end

-- Capped tables. Past the cap, what was written longest ago goes.

local function admit(name, stream, ids, cap)
  if #ids == 0 then return end
  local order = key(name .. '-order', stream)
  local turn = tonumber(redis.call('ZRANGE', order, -1, -1, 'WITHSCORES')[2] or 0)
  for index, id in ipairs(ids) do redis.call('ZADD', order, turn + index, id) end
  local excess = redis.call('ZCARD', order) - cap
  if excess <= 0 then return end
  local evicted = redis.call('ZPOPMIN', order, excess)
  for index = 1, #evicted, 2 do redis.call('HDEL', key(name, stream), evicted[index]) end
end

local function put(name, stream, entries, cap, tombstones)
  local values, ids = key(name, stream), {}
  for index = 1, #entries, 2 do
    local id = entries[index]
    if not (tombstones and redis.call('ZSCORE', tombstones, id)) then
      redis.call('HSET', values, id, entries[index + 1])
      table.insert(ids, id)
    end
  end
  admit(name, stream, ids, cap)
end

local function delete_posts(stream, ids, cap)
  for _, id in ipairs(ids) do
    redis.call('HDEL', key('posts', stream), id)
    redis.call('ZREM', key('posts-order', stream), id)
  end
  admit('tombstones', stream, ids, cap)
end

function operations.delete_post()
  local stream, id, cap = take(), take(), take_number()
  delete_posts(stream, { id }, cap)
  redis.call('HINCRBY', key('revisions'), stream, 1)
end

function operations.revision()
  return epoch() .. ':' .. (redis.call('HGET', key('revisions'), take()) or 0)
end

function operations.look_up()
  local stream, name, values = take(), take(), {}
  for index, id in ipairs(take_list()) do values[index] = redis.call('HGET', key(name, stream), id) end
  return values
end

function operations.tombstones()
  local tombstones, found = key('tombstones-order', take()), {}
  for _, id in ipairs(take_list()) do
    if redis.call('ZSCORE', tombstones, id) then table.insert(found, id) end
  end
  return found
end

function operations.register_stream()
  local stream, limit = take(), take_number()
  if redis.call('SISMEMBER', key('streams'), stream) == 1 then return true end
  if redis.call('SCARD', key('streams')) >= limit then return false end
  return redis.call('SADD', key('streams'), stream)
end

-- Access tokens.

function operations.save_token()
  local id, value = take(), take()
  redis.call('HSET', key('tokens'), id, value)
end

function operations.delete_token()
  redis.call('HDEL', key('tokens'), take())
end

function operations.all_tokens()
  return redis.call('HGETALL', key('tokens'))
end

function operations.tokens()
  local found = {}
  for _, id in ipairs(take_list()) do
    local value = redis.call('HGET', key('tokens'), id)
    if value then
      table.insert(found, id)
      table.insert(found, value)
    end
  end
  return found
end

operations.delete_stream = owned(function()
  local stream, time = take(), take()
  if tonumber(time) <= tonumber(redis.call('HGET', key('deleted-streams'), stream) or 0) then return end
  for name in string.gmatch('feed documents stories stories-order posts posts-order tombstones-order', '%S+') do
    redis.call('UNLINK', key(name, stream))
  end
  redis.call('SREM', key('streams'), stream)
  redis.call('HSET', key('deleted-streams'), stream, time)
  redis.call('HINCRBY', key('revisions'), stream, 1)
end)

function operations.deleted_streams()
  return redis.call('HGETALL', key('deleted-streams'))
end

-- The feed.

local function seq_of(entries)
  return entries[1] and tonumber(string.match(entries[1][1], '%d+'))
end

local function last_seq(stream)
  return seq_of(redis.call('XREVRANGE', key('feed', stream), '+', '-', 'COUNT', 1)) or 0
end

function operations.feed_span()
  local stream = take()
  local first = seq_of(redis.call('XRANGE', key('feed', stream), '-', '+', 'COUNT', 1)) or 1
  return { epoch(), first, last_seq(stream), redis.call('HGET', key('deleted-streams'), stream) or 0 }
end

function operations.events()
  local stream, first, limit = take(), take(), take()
  return redis.call('XRANGE', key('feed', stream), first, '+', 'COUNT', limit)
end

-- The events that the feed lacks, or nil if they would leave a gap.
local function new_events(stream, events)
  local last, new = last_seq(stream), {}
  for index = 1, #events, 2 do
    local seq = tonumber(events[index])
    if seq > last then
      if seq ~= last + #new + 1 then return nil end
      table.insert(new, { id = events[index] .. '-0', value = events[index + 1] })
    end
  end
  return new
end

local function write_publication(publication, caps)
  local stream, documents = publication.stream, publication.documents
  redis.call('SADD', key('streams'), stream)
  if #documents + #publication.deleted > 0 then redis.call('HINCRBY', key('revisions'), stream, 1) end
  for _, event in ipairs(publication.events) do
    redis.call('XADD', key('feed', stream), 'MAXLEN', caps.events, event.id, 'event', event.value)
  end
  if #documents > 0 then redis.call('HSET', key('documents', stream), unpack(documents)) end
  put('stories', stream, publication.stories, caps.stories)
  delete_posts(stream, publication.deleted, caps.tombstones)
  put('posts', stream, publication.posts, caps.posts, key('tombstones-order', stream))
end

operations.publish = owned(function(partition)
  local position, caps, publications = take(), {}, {}
  for _, name in ipairs({ 'events', 'stories', 'posts', 'tombstones' }) do caps[name] = take_number() end
  for index = 1, take_number() do
    local publication = { stream = take() }
    for _, name in ipairs({ 'events', 'documents', 'stories', 'posts', 'deleted' }) do
      publication[name] = take_list()
    end
    publication.events = new_events(publication.stream, publication.events)
    if not publication.events then
      return redis.error_reply('DEPOSED the events would leave a gap in the feed of ' .. publication.stream)
    end
    publications[index] = publication
  end
  redis.call('HSET', key('positions'), partition, position)
  for _, publication in ipairs(publications) do write_publication(publication, caps) end
end)

-- Checked every time, since a newer release may take over while this one still runs.
local format = tonumber(redis.call('HGET', meta, 'format') or known_format)
if format > known_format then return redis.error_reply('NEWER ' .. format) end
return operations[operation]()
