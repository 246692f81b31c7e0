// The k members of a saved set that are nearest to a source, nearest first.
// $name (text): the spanner
// $source (text): the point to measure from, or to if the set has the direction "from"
// $set (text): the set's name
// $k (integer, default 1 in navspan only): how many
// use: one_build
// use: find_set
// use: name_points
WITH s, key, side, named[0] AS id
// use: find_point
// use: source_hubs
// use: hub_pages
WITH * WHERE page.first < $k AND page.own = own AND page.subgraph = key
WITH s.build AS build, up, page.members[..toInteger($k) - page.first] AS members, page.lengths AS lengths
UNWIND range(0, size(members) - 1) AS i
WITH build, members[i] AS member, min(up + lengths[i]) AS length
ORDER BY length, member LIMIT toInteger($k)
// use: name_members
RETURN p.id AS target, length
ORDER BY length, member;
