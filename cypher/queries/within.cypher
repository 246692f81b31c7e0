// The members of a saved set that are within reach of a source, nearest first.
// $name (text): the spanner
// $source (text): the point to measure from, or to if the set has the direction "from"
// $set (text): the set's name
// $reach (number): the greatest length that counts
// use: one_build
// use: find_set
// use: name_points
WITH s, key, side, named[0] AS id
// use: find_point
// use: source_hubs
WITH * WHERE up <= $reach
// use: hub_pages
WITH * WHERE up + page.least <= $reach AND page.own = own AND page.subgraph = key
WITH s.build AS build, up, page.members AS members, page.lengths AS lengths
UNWIND [i IN range(0, size(lengths) - 1) WHERE up + lengths[i] <= $reach] AS i
WITH build, members[i] AS member, min(up + lengths[i]) AS length
// use: name_members
RETURN p.id AS target, length
ORDER BY length, member;
